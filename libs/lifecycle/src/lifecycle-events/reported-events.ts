import { conflict, isoTime, present } from '@tenure/platform/runtime';
import { replacingPatch } from '@tenure/rules';
import type { Identity } from '../identities/identity';
import type { ReportedEvent, Verdict } from '../identities/identity.commands';
import { type Cause, settle } from '../identities/settle';
import type { World } from '../identities/world';
import type { Fact } from '../timeline/fact';
import { adminFact, adminJoiner, adminLeaver } from '../users/admin-fact';

function factOf(identity: Identity, { eventType, channel, attributes, reason }: ReportedEvent, world: World): Fact {
  // The stored attributes are what it is compared with, whatever `attributes_before` claimed.
  const details = {
    channel,
    reason,
    attributes: attributes === null ? {} : replacingPatch(identity.attributes, attributes),
  };
  switch (eventType) {
    case 'joiner':
      return adminJoiner(identity, world, details);
    case 'mover':
      return adminFact(identity, 'mover', world, details);
    case 'leaver':
      return adminLeaver(identity, world, details);
  }
}

export function triggerEvent(identity: Identity, event: ReportedEvent, world: World, marks?: Cause['marks']): Verdict {
  const fact = factOf(identity, event, world);
  const { channel, eventType } = event;
  return {
    events: [settle(identity, { channel, eventType, always: true, facts: [fact], reason: fact.reason, marks }, world)],
  };
}

export function storeEvent({ eventType, channel, ...personal }: ReportedEvent, world: World): Verdict {
  const data = { id: world.newId(), eventType, channel, actor: world.actor, storedAt: isoTime(world.now) };
  return { events: [{ type: 'identity.event-stored', data, personal }] };
}

/** Storing and processing are events of one stream, so of two racing calls only one can append. */
export function processEvent(identity: Identity, eventId: string, world: World): Verdict {
  const stored = identity.unprocessed.find(({ data }) => data.id === eventId);
  if (stored === undefined) throw conflict('already_processed', 'This lifecycle event has been processed already.');
  const { id, storedAt, eventType, channel } = stored.data;
  return triggerEvent(identity, { eventType, channel, ...present(stored.personal, "the event's attributes") }, world, {
    id,
    storedAt,
  });
}
