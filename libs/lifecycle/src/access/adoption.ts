import { unique } from '@tenure/platform/runtime';
import { isGrantable } from '@tenure/policies/contract';
import { evolve, type Identity } from '../identities/identity';
import type { CommandOf, Verdict } from '../identities/identity.commands';
import type { IdentityEvent } from '../identities/identity.events';
import { settle } from '../identities/settle';
import type { World } from '../identities/world';
import { reevaluate } from '../rule-changes/reevaluate';
import { isEmployed } from '../timeline/states';
import { entitlementsIn, isAdopted, type Source } from './source';

/**
 * Targets do not follow adoption's events. So a change to the rules that has yet to reach the person gets an event of
 * its own first, or they would miss it.
 */
function upToDate(identity: Identity, world: World): { current: Identity; events: IdentityEvent[] } {
  const { events } = reevaluate(identity, { type: 'reevaluate', userId: identity.id }, { ...world, operationId: null });
  return { current: events.reduce(evolve, identity), events };
}

/**
 * Records what a target shows, so no SoD rule refuses it. The suspended adopt too: their access is paused, and they
 * would otherwise lose it for good.
 */
export function adopt(identity: Identity, { connectorId, entitlementIds }: CommandOf<'adopt'>, world: World): Verdict {
  if (!isEmployed(identity.state)) return { events: [], adopted: 0 };
  const { current, events } = upToDate(identity, world);
  const explained = entitlementsIn(current.sources);
  const adopted = unique(entitlementIds)
    .filter((id) => !explained.has(id) && isGrantable(world.rules, id))
    .map((entitlementId): Source => ({
      id: world.newId(),
      entitlementId,
      type: 'adopted',
      originId: connectorId,
      since: world.now,
      lapsesAt: null,
      ...(world.operationId !== null && { operationId: world.operationId }),
    }));
  if (adopted.length === 0) return { events, adopted: 0 };
  const sources = [...current.sources, ...adopted];
  return {
    events: [...events, settle(current, { name: 'identity.access-adopted', channel: 'api', sources }, world)],
    adopted: adopted.length,
  };
}

/** Takes back the chosen adopted sources, also those that a leaver has had set aside. */
export function withoutAdopted(
  identity: Identity,
  isChosen: (source: Source) => boolean,
  world: World,
): IdentityEvent[] {
  const stays = (source: Source): boolean => !isAdopted(source) || !isChosen(source);
  if ([...identity.sources, ...(identity.setAside?.sources ?? [])].every(stays)) return [];
  const { current, events } = upToDate(identity, world);
  const setAside = current.setAside && { ...current.setAside, sources: current.setAside.sources.filter(stays) };
  const sources = current.sources.filter(stays);
  return [
    ...events,
    settle({ ...current, setAside }, { name: 'identity.adoption-undone', channel: 'api', sources }, world),
  ];
}

export function unadopt(identity: Identity, { entitlementIds }: CommandOf<'unadopt'>, world: World): Verdict {
  return { events: withoutAdopted(identity, ({ entitlementId }) => entitlementIds.includes(entitlementId), world) };
}
