import { withdrawHrEvent } from '../hr-events/apply-hr-event';
import { catchUp } from './catch-up';
import { evolve, type Identity } from './identity';
import type { IdentityCommand } from './identity.commands';
import type { Decision } from './identity.events';
import { settle } from './settle';
import type { World } from './world';

/**
 * What a command does to the one other identity that it names: the one that had the event which it corrects, or
 * whose waiting facts it takes over. Appending there also makes a race for that identity show.
 */
export function sideEffectOn(other: Identity, command: IdentityCommand, world: World): Decision[] {
  if (other.erased) return [];
  if (command.type !== 'hr-event') return [settle(other, { channel: 'api', externalId: null }, world)];
  const overdue = catchUp(other, world);
  return [...overdue, withdrawHrEvent(overdue.reduce(evolve, other), command, world)];
}
