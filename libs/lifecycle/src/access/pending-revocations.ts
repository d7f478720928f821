import { conflict, isoTime } from '@tenure/platform/runtime';
import type { Identity } from '../identities/identity';
import type { CommandOf, Verdict } from '../identities/identity.commands';
import { settle } from '../identities/settle';
import type { World } from '../identities/world';
import { manualSource } from './manual-assignments';
import { revokeAt } from './source';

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
  const due = revokeAt(identity.sources.filter((source) => source.entitlementId === entitlementId));
  if (due === null || isoTime(due) !== scheduledAt) throw notPending();
  const others = identity.sources.filter((source) => source.entitlementId !== entitlementId);
  if (!keep)
    return { events: [settle(identity, { name: 'identity.access-revoked', channel: 'api', sources: others }, world)] };
  const source = manualSource(entitlementId, null, world);
  const cause = { name: 'identity.access-granted', channel: 'api', justifications: { [source.id]: KEPT } } as const;
  return { events: [settle(identity, { ...cause, sources: [...others, source] }, world)] };
}
