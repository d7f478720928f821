import { dateShape, instantOf } from '@tenure/platform/runtime';
import type { Identity } from '../identities/identity';
import type { CommandOf, HrEvent } from '../identities/identity.commands';
import { presentOf } from '../identities/settle';
import type { World } from '../identities/world';
import { type Fact, receipt, type When } from '../timeline/fact';
import { isEmployed } from '../timeline/states';
import { firstJoiner, timelineOf } from '../timeline/timeline';

export function replacedBy({ source, replaces }: HrEvent, { facts }: Identity): Fact | undefined {
  return facts.find(({ feed, id }) => feed === source && id === replaces);
}

function whenOf(event: HrEvent, identity: Identity, world: World): When {
  const text = event.effectiveAt ?? event.occurredAt;
  if (text === null) {
    const others = identity.facts.filter((fact) => fact !== replacedBy(event, identity));
    const first = event.type === 'joiner' && firstJoiner(timelineOf(others)) === undefined;
    return first ? { type: 'origin' } : receipt(identity.facts, presentOf(identity, world));
  }
  if (dateShape(text) === 'instant') return { type: 'instant', at: instantOf(text) };
  return { type: 'local', text, zone: event.timeZone, tenantZone: world.rules.settings.time_zone };
}

export function hrFact({ event, channel }: CommandOf<'hr-event'>, identity: Identity, world: World): Fact {
  const when = whenOf(event, identity, world);
  const repeats =
    event.type === 'joiner' && when.type === 'receipt' && event.replaces === null && isEmployed(identity.state);
  return {
    feed: event.source,
    id: event.id,
    kind: event.type,
    when,
    channel,
    actor: { type: 'feed', id: event.source },
    attributes: event.attributes,
    profile: event.profile,
    reason: event.reason,
    ...(event.occurredAt !== null && { occurredAt: instantOf(event.occurredAt, event.timeZone ?? 'UTC') }),
    ...(event.effectiveAt !== null && { dated: true }),
    ...(event.replaces !== null && { replaces: event.replaces }),
    ...(repeats && { repeats }),
    ...(world.operationId !== null && { operationId: world.operationId }),
  };
}
