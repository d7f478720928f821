import { conflict, invalid } from '@tenure/platform/runtime';
import { restoredSources } from '../access/manual-assignments';
import type { Identity } from '../identities/identity';
import type { CommandOf, Verdict } from '../identities/identity.commands';
import { type Cause, settle } from '../identities/settle';
import type { World } from '../identities/world';
import { TRANSITIONS } from '../timeline/states';
import { adminFact, adminJoiner, adminLeaver, refuseOwnAccount } from './admin-fact';

type Transition = CommandOf<'transition'>;

function causeFor(identity: Identity, { target, reason }: Transition, world: World): Omit<Cause, 'channel'> {
  if (target === 'deactivated') {
    const fact = adminLeaver(identity, world, { reason });
    return { facts: [fact], eventType: 'leaver', reason: fact.reason };
  }
  if (target === 'archived')
    return { facts: [adminFact(identity, 'archival', world, { reason })], name: 'identity.archived' };
  if (target === 'suspended') {
    refuseOwnAccount(identity, world);
    return { facts: [adminFact(identity, 'suspension', world, { reason })], name: 'identity.suspended' };
  }
  return identity.state === 'suspended'
    ? { facts: [adminFact(identity, 'resumption', world, { reason })], name: 'identity.resumed' }
    : { facts: [adminJoiner(identity, world, { reason })], eventType: 'joiner' };
}

export function transition(identity: Identity, command: Transition, world: World): Verdict {
  const { target, reason, restoreSnapshotId } = command;
  const allowed = identity.state === null ? [] : TRANSITIONS[identity.state];
  if (!allowed.includes(target)) {
    const ways = allowed.length === 0 ? 'returns only through a later joiner' : `can become ${allowed.join(' or ')}`;
    throw conflict('invalid_transition', `Someone who is ${String(identity.state)} ${ways}.`, 'target_state');
  }
  if (restoreSnapshotId !== null && target !== 'active')
    throw invalid('restore_snapshot_id', 'goes with target_state active only');
  const restored = restoreSnapshotId === null ? [] : restoredSources(identity, restoreSnapshotId, world);
  const cause: Cause = {
    channel: 'api',
    always: true,
    reason,
    sources: [...identity.sources, ...restored],
    ...causeFor(identity, command, world),
  };
  return { events: [settle(identity, cause, world)] };
}
