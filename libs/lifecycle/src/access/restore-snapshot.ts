import { notFound, type Instant } from '@tenure/platform/runtime';
import { isGrantable } from '@tenure/policies/contract';
import type { Identity } from '../identities/identity';
import type { Decision } from '../identities/identity.events';
import { presentOf, settle, type Cause } from '../identities/settle';
import type { World } from '../identities/world';
import { isRestorable, linkTo, newLink } from '../links/link';
import { refuseConflicts } from '../separation-of-duties/separate-duties';
import { holdsByHand, manualSource } from './manual-assignments';
import type { Holdings } from './reconcile-sources';
import { entitlementsIn, isAdopted, isGivenByName } from './source';

/** What the rules give is always worked out afresh, so only what was given by name comes back. */
function withSnapshot(identity: Identity, snapshotId: string, world: World): Holdings {
  const snapshot = identity.snapshots.find(({ id }) => id === snapshotId);
  if (snapshot === undefined) throw notFound('snapshot of this user', 'restore_snapshot_id');
  const instant = (time: string | null): Instant | null => (time === null ? null : Date.parse(time));
  const lasts = (end: Instant | null): boolean => end === null || end > presentOf(identity, world);
  const stillAdopted = entitlementsIn(identity.sources.filter(isAdopted));
  const sources = snapshot.assignments
    .filter(({ entitlement_id }) => isGrantable(world.rules, entitlement_id) && !holdsByHand(identity, entitlement_id))
    .flatMap(({ entitlement_id, sources: all }) =>
      all
        .filter((source) => isGivenByName(source) && !(isAdopted(source) && stillAdopted.has(entitlement_id)))
        .map(({ lapses_at }) => manualSource(entitlement_id, instant(lapses_at), world)),
    );
  const links = snapshot.memberships
    .filter(({ type, id, managed_by }) => managed_by === null && linkTo(identity.links, type, id) === undefined)
    .map(({ type, id, expires_at, parameters }) =>
      newLink({ type, targetId: id, expiresAt: instant(expires_at), ...(parameters && { parameters }) }, world),
    )
    .filter((link) => isRestorable(world.rules, link));
  return {
    sources: [...identity.sources, ...sources.filter(({ lapsesAt }) => lasts(lapsesAt))],
    links: [...identity.links, ...links.filter(({ expiresAt }) => lasts(expiresAt))],
  };
}

/** Settles with the snapshot's grants, which are refused as any others by hand are if they conflict. */
export function restore(identity: Identity, cause: Cause, snapshotId: string, world: World): Decision {
  const { sources, links } = withSnapshot(identity, snapshotId, world);
  const asked = [
    ...entitlementsIn(sources.slice(identity.sources.length)),
    ...links
      .slice(identity.links.length)
      .flatMap(({ type, targetId }) => (type === 'role' ? world.rules.book.roles.entitlementsOf(targetId) : [])),
  ];
  refuseConflicts({ sources: settle(identity, cause, world).data.sources, links }, asked, world);
  return settle(identity, { ...cause, sources, links }, world);
}
