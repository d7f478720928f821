import { sameJson } from '@tenure/rules';
import { type Action, takesAway } from '../access/actions';
import type { Situation } from '../access/situation';
import { isEmployed, stateName } from '../timeline/states';
import type { Identity } from './identity';
import type { Decision, LifecycleEventType, SNAPSHOT_TYPES } from './identity.events';
import type { Cause } from './settle';

/** What kind of event a decision turned out to be. */
export interface Classification {
  name: Decision['type'];
  eventType: LifecycleEventType | null;
  snapshotType: (typeof SNAPSHOT_TYPES)[number] | null;
}

const NAMES = { joiner: 'identity.joined', mover: 'identity.moved', leaver: 'identity.left' } as const;

function hasLeft(identity: Identity, situation: Situation): boolean {
  if (!isEmployed(identity.state) || situation.state === 'pending') return false;
  return !isEmployed(situation.state) || situation.breaks > identity.breaks;
}

function eventTypeOf(identity: Identity, situation: Situation, cause: Cause): LifecycleEventType | null {
  if (situation.state === null || (identity.state === null && situation.state === 'pending')) return null;
  if (hasLeft(identity, situation)) return 'leaver';
  if (!isEmployed(identity.state) && isEmployed(situation.state)) return 'joiner';
  const changed = stateName(identity) !== stateName(situation) || !sameJson(identity.attributes, situation.attributes);
  if (!changed && cause.always !== true) return null;
  return cause.eventType ?? (identity.state === 'pending' && situation.state === 'deactivated' ? 'leaver' : 'mover');
}

export function classify(identity: Identity, situation: Situation, cause: Cause, actions: Action[]): Classification {
  const eventType = eventTypeOf(identity, situation, cause);
  if (hasLeft(identity, situation)) return { eventType, name: NAMES.leaver, snapshotType: 'PreLeaver' };
  const onlyStateChanged = isEmployed(situation.state) && stateName(identity) !== stateName(situation);
  const loses = actions.some(takesAway);
  const moved = (eventType !== null && loses) || (eventType === 'mover' && !onlyStateChanged);
  if (isEmployed(identity.state) && moved) return { eventType, name: NAMES.mover, snapshotType: 'PreMover' };
  return {
    eventType,
    name: cause.name ?? (eventType === null ? 'identity.noted' : NAMES[eventType]),
    snapshotType: null,
  };
}
