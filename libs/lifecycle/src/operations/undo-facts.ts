import { withoutAdopted } from '../access/adoption';
import { evolve, type Identity } from '../identities/identity';
import type { CommandOf, Verdict } from '../identities/identity.commands';
import { settle } from '../identities/settle';
import type { World } from '../identities/world';
import { withoutLinks } from '../links/edit-links';
import { cancelSchedule } from '../scheduled-transitions/edit-schedules';
import { adminFact } from '../users/admin-fact';

/** Withdraws what one operation said about the person. Everything else that is known of them still counts. */
export function undoFacts(identity: Identity, { operationId }: CommandOf<'undo'>, world: World): Verdict {
  const pending = identity.schedules.find(({ schedule }) => schedule.operationId === operationId);
  const events = pending === undefined ? [] : cancelSchedule(identity, pending.schedule.id, world).events;
  const made = identity.links.filter((link) => link.operationId === operationId);
  if (made.length > 0) events.push(withoutLinks(identity, made, world));
  events.push(
    ...withoutAdopted(events.reduce(evolve, identity), (source) => source.operationId === operationId, world),
  );
  if (!identity.facts.some((fact) => fact.operationId === operationId)) return { events };
  const current = events.reduce(evolve, identity);
  const facts = [adminFact(current, 'cancel', world, { undoes: operationId })];
  return {
    events: [...events, settle(current, { channel: 'api', facts, reason: `Undo of operation ${operationId}` }, world)],
  };
}
