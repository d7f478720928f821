import { conflict, invalid, notFound, type Instant } from '@tenure/platform/runtime';
import { isGrantable } from '@tenure/policies/contract';
import type { Identity } from '../identities/identity';
import type { CommandOf, Verdict } from '../identities/identity.commands';
import { presentOf, settle } from '../identities/settle';
import type { World } from '../identities/world';
import { refuseConflicts } from '../separation-of-duties/separate-duties';
import { isEmployed } from '../timeline/states';
import { isGivenByName, type Source } from './source';

export function manualSource(entitlementId: string, lapsesAt: Instant | null, world: World): Source {
  return { id: world.newId(), entitlementId, type: 'manual', originId: null, since: world.now, lapsesAt };
}

export function holdsByHand({ sources }: Identity, entitlementId: string): boolean {
  return sources.some((source) => source.type === 'manual' && source.entitlementId === entitlementId);
}

export function grant(
  identity: Identity,
  { entitlementId, expiresAt, justification, requestId }: CommandOf<'grant'>,
  world: World,
): Verdict {
  if (identity.sources.some(({ id }) => id === requestId)) return { events: [], assignmentId: requestId };
  if (!isGrantable(world.rules, entitlementId)) throw notFound('entitlement', 'entitlement_id');
  if (expiresAt !== null && expiresAt <= presentOf(identity, world))
    throw invalid('expires_at', 'must be in the future');
  if (!isEmployed(identity.state)) {
    throw conflict('invalid_state', `Someone who is ${String(identity.state)} cannot be given access.`, 'target_id');
  }
  if (requestId === undefined && holdsByHand(identity, entitlementId)) {
    throw conflict(
      'duplicate_assignment',
      'This user has a manual assignment of this entitlement already.',
      'entitlement_id',
    );
  }
  refuseConflicts(identity, [entitlementId], world);
  const source: Source = {
    ...manualSource(entitlementId, expiresAt, world),
    ...(requestId && { id: requestId, type: 'request' }),
  };
  const sources = [...identity.sources, source];
  const justifications = justification === null ? {} : { [source.id]: justification };
  const granted = settle(
    identity,
    { name: 'identity.access-granted', channel: 'api', sources, justifications, reason: justification },
    world,
  );
  return { events: [granted], assignmentId: source.id };
}

export function revoke(identity: Identity, { assignmentId }: CommandOf<'revoke'>, world: World): Verdict {
  const source = identity.sources.find(({ id }) => id === assignmentId);
  if (source === undefined) throw notFound('assignment');
  if (!isGivenByName(source)) {
    throw conflict(
      'not_manual',
      `This assignment's source is ${source.type}. Change the rule, the membership or the attributes that give it.`,
    );
  }
  const sources = identity.sources.filter((other) => other !== source);
  return { events: [settle(identity, { name: 'identity.access-revoked', channel: 'api', sources }, world)] };
}
