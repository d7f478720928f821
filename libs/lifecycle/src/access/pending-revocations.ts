import { conflict, isoTime, partition } from '@tenure/platform/runtime';
import type { Identity } from '../identities/identity';
import type { CommandOf, Verdict } from '../identities/identity.commands';
import { settle } from '../identities/settle';
import type { World } from '../identities/world';
import { refuseConflicts } from '../separation-of-duties/separate-duties';
import { manualSource } from './manual-assignments';
import { followsAttributes, isGivenByName, revokeAt } from './source';

const KEPT = 'Kept by cancelling its scheduled revocation.';

export function notPending(): Error {
  return conflict('not_pending', 'Only a revocation that is scheduled and still to come can be cancelled or run.');
}

/** Runs a scheduled revocation now, or cancels it: the access then becomes a manual grant. */
export function endRevocation(
  identity: Identity,
  { entitlementId, scheduledAt, keep }: CommandOf<'end-revocation'>,
  world: World,
): Verdict {
  const [own, rest] = partition(identity.sources, (source) => source.entitlementId === entitlementId);
  const due = revokeAt(own);
  if (due === null || isoTime(due) !== scheduledAt) throw notPending();
  // The rules give these until they expire, and would give them again.
  const linked = own.filter((source) => !isGivenByName(source) && !followsAttributes(source));
  const others = [...rest, ...linked];
  if (!keep) {
    if (linked.length > 0)
      throw conflict('not_manual', 'A group or a role gives this access until then. End that instead.');
    return { events: [settle(identity, { name: 'identity.access-revoked', channel: 'api', sources: others }, world)] };
  }
  refuseConflicts(identity, [entitlementId], world);
  const source = manualSource(entitlementId, null, world);
  const cause = { name: 'identity.access-granted', channel: 'api', justifications: { [source.id]: KEPT } } as const;
  return { events: [settle(identity, { ...cause, sources: [...others, source] }, world)] };
}
