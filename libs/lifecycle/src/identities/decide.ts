import { notFound } from '@tenure/platform/runtime';
import { summarise } from '../access/actions';
import { adopt, unadopt } from '../access/adoption';
import { grant, revoke } from '../access/manual-assignments';
import { endRevocation } from '../access/pending-revocations';
import { withdraw } from '../access/withdraw';
import { archive, unarchive } from '../departures/archive';
import { erase, retain, setLegalHold, verdictOnErased } from '../departures/erase';
import { applyHrEvent } from '../hr-events/apply-hr-event';
import { processEvent, storeEvent, triggerEvent } from '../lifecycle-events/reported-events';
import { addLink, removeLink } from '../links/edit-links';
import { createMachine, handOver, updateMachine } from '../machines/edit-machine';
import { undoFacts } from '../operations/undo-facts';
import { reevaluate } from '../rule-changes/reevaluate';
import { cancelSchedule, reschedule, schedule, setDeadline } from '../scheduled-transitions/edit-schedules';
import { applyStatement } from '../statements/apply-statement';
import { createUser, updateUser } from '../users/edit-user';
import { transition } from '../users/transition';
import { catchUp } from './catch-up';
import { evolve, type Identity } from './identity';
import type { IdentityCommand, Outcome, Verdict } from './identity.commands';
import { isDecision, type IdentityEvent } from './identity.events';
import type { World } from './world';

export interface Decided {
  identity: Identity;
  /** As they stood before the command's own events, once all that was due had been acted on. */
  caughtUp: Identity;
  events: IdentityEvent[];
  outcome: Outcome;
}

function verdictOn(identity: Identity, command: IdentityCommand, world: World): Verdict {
  switch (command.type) {
    case 'create':
      return createUser(identity, command, world);
    case 'update':
      return updateUser(identity, command, world);
    case 'transition':
      return transition(identity, command, world);
    case 'store-event':
      return storeEvent(command.event, world);
    case 'trigger-event':
      return triggerEvent(identity, command.event, world);
    case 'process-event':
      return processEvent(identity, command.eventId, world);
    case 'grant':
      return grant(identity, command, world);
    case 'revoke':
      return revoke(identity, command, world);
    case 'withdraw':
      return withdraw(identity, command, world);
    case 'adopt':
      return adopt(identity, command, world);
    case 'unadopt':
      return unadopt(identity, command, world);
    case 'link':
      return addLink(identity, command, world);
    case 'unlink':
      return removeLink(identity, command, world);
    case 'create-machine':
      return createMachine(identity, command, world);
    case 'update-machine':
      return updateMachine(identity, command, world);
    case 'hand-over':
      return handOver(identity, command, world);
    case 'hr-event':
      return applyHrEvent(identity, command, world);
    case 'statement':
      return applyStatement(identity, command, world);
    case 'reevaluate':
      return reevaluate(identity, command, world);
    case 'schedule':
      return schedule(identity, command, world);
    case 'reschedule':
      return reschedule(identity, command, world);
    case 'cancel-schedule':
      return cancelSchedule(identity, command.scheduleId, world);
    case 'set-deadline':
      return setDeadline(identity, command, world);
    case 'end-revocation':
      return endRevocation(identity, command, world);
    case 'undo':
      return undoFacts(identity, command, world);
    case 'archive':
      return archive(identity, command, world);
    case 'unarchive':
      return unarchive(identity, world);
    case 'erase':
      return erase(identity, world);
    case 'legal-hold':
      return setLegalHold(identity, command, world);
    case 'retain':
      return retain(identity, command, world);
    case 'wake':
      return { events: [] };
  }
}

export function outcomeOf(identity: Identity, { events, ...rest }: Verdict): Outcome {
  const { id: identityId, state, revision, wakeAt } = identity;
  return {
    ...rest,
    identityId,
    state: identity.erased ? null : state,
    revision,
    wakeAt,
    eventId: events[0]?.data.id ?? null,
    ...(events.at(-1)?.type === 'identity.archived' && { archivalId: events.at(-1)?.data.id }),
    eventType: events[0]?.data.eventType ?? null,
    summary: summarise(events.filter(isDecision).flatMap(({ data }) => data.actions.map(({ type }) => type))),
  };
}

function namingField({ type }: IdentityCommand): string | undefined {
  if (type === 'grant') return 'target_id';
  if (type === 'schedule') return 'object_id';
  return type === 'store-event' || type === 'trigger-event' ? 'user_id' : undefined;
}

/** Every input, from Kafka, a file, an admin or a timer, ends here. It throws a `DomainError` to refuse. */
export function decide(before: Identity, command: IdentityCommand, world: World): Decided {
  // An undo also reaches a mover or leaver that still waits for its joiner, and a timer may outlive its user.
  const needsUser = 'userId' in command && command.type !== 'undo' && command.type !== 'wake';
  if (needsUser && before.state === null) throw notFound('user', namingField(command));
  if (before.erased)
    return { identity: before, caughtUp: before, events: [], outcome: outcomeOf(before, verdictOnErased(command)) };
  const overdue = catchUp(before, world);
  const current = overdue.reduce(evolve, before);
  const verdict = verdictOn(current, command, world);
  const identity = verdict.events.reduce(evolve, current);
  return {
    identity,
    caughtUp: current,
    events: [...overdue, ...verdict.events],
    outcome: outcomeOf(identity, verdict),
  };
}
