import { conflict, invalid } from '@tenure/platform/runtime';
import { baseOf, isBuiltIn, type StateDefinition, stateNamed, targetsFrom } from '@tenure/rules';
import { restore } from '../access/restore-snapshot';
import type { Identity } from '../identities/identity';
import type { Verdict } from '../identities/identity.commands';
import { type Cause, settle } from '../identities/settle';
import type { World } from '../identities/world';
import type { Fact } from '../timeline/fact';
import { isEmployed, stateName } from '../timeline/states';
import { adminFact, adminJoiner, adminLeaver, refuseOwnAccount } from './admin-fact';

export interface TransitionRequest {
  target: string;
  reason: string | null;
  restoreSnapshotId?: string | null;
}

export function knownState(name: string, { rules: { machine } }: World): StateDefinition {
  const state = stateNamed(machine.states, name);
  if (state === undefined)
    throw invalid('target_state', `must be one of ${machine.states.map((each) => each.name).join(', ')}`);
  return state;
}

function checkAllowed(identity: Identity, target: StateDefinition, world: World): void {
  const from = String(stateName(identity));
  const allowed = targetsFrom(world.rules.machine, from);
  if (!allowed.includes(target.name)) {
    const ways = allowed.length === 0 ? 'returns only through a later joiner' : `can become ${allowed.join(' or ')}`;
    throw conflict('invalid_transition', `Someone who is ${from} ${ways}.`, 'target_state');
  }
  if (!target.can_sign_in || target.access === 'revoke') refuseOwnAccount(identity, world);
}

function causeFor(identity: Identity, target: StateDefinition, reason: string | null, world: World): Partial<Cause> {
  const details: Partial<Fact> = { reason, ...(!isBuiltIn(target.name) && { customState: target.name }) };
  const base = baseOf(target);
  if (base === 'archived')
    return { facts: [adminFact(identity, 'archival', world, details)], name: 'identity.archived' };
  if (base === 'deactivated') {
    const facts = [adminLeaver(identity, world, details)];
    return identity.state === 'deactivated'
      ? { facts, name: 'identity.state-changed' }
      : { facts, eventType: 'leaver' };
  }
  const joining = isEmployed(identity.state) ? [] : [adminJoiner(identity, world, { reason })];
  const joined = { ...identity, facts: [...identity.facts, ...joining] };
  const facts = [...joining, adminFact(joined, base === 'suspended' ? 'suspension' : 'resumption', world, details)];
  if (joining.length > 0) return { facts, eventType: 'joiner' };
  if (base === identity.state) return { facts, name: 'identity.state-changed' };
  return { facts, name: base === 'suspended' ? 'identity.suspended' : 'identity.resumed' };
}

/** By hand, in bulk or on schedule. */
export function transition(
  identity: Identity,
  request: TransitionRequest,
  world: World,
  more: Partial<Cause> = {},
): Verdict {
  const { reason, restoreSnapshotId = null } = request;
  const target = knownState(request.target, world);
  checkAllowed(identity, target, world);
  if (restoreSnapshotId !== null && target.access === 'revoke') {
    throw invalid('restore_snapshot_id', 'goes only with a state that has access');
  }

  const cause: Cause = {
    channel: 'api',
    always: true,
    reason,

    ...causeFor(identity, target, reason, world),
    ...more,
  };
  return {
    events: [
      restoreSnapshotId === null ? settle(identity, cause, world) : restore(identity, cause, restoreSnapshotId, world),
    ],
  };
}
