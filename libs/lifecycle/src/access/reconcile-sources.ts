import { DAY, type Instant } from '@tenure/platform/runtime';
import { isGrantable } from '@tenure/policies/contract';
import type { Attributes } from '@tenure/rules';
import type { Identity } from '../identities/identity';
import type { World } from '../identities/world';
import type { Employment } from '../timeline/employment';
import type { Particulars } from '../timeline/particulars';
import { isEmployed } from '../timeline/states';
import { birthrightKey, type Source } from './source';

/** What a leaver lost beside birthright access. It returns only if that leaver turns out not to have happened. */
export interface SetAside {
  breaks: number;
  sources: Source[];
}

export interface Situation extends Employment, Particulars {
  asOf: Instant;
  /** When the news that prompted this took effect. */
  effectiveAt: Instant;
}

function graceOf({ originId }: Source, { rules }: World): number {
  return (rules.book.policy(originId ?? '')?.grace_period_days ?? 0) * DAY;
}

/** When the move that cost the source its policy took effect; or the present, if it was the rules that changed. */
function graceStart(source: Source, before: Attributes, situation: Situation, { rules }: World): Instant {
  const gives = (attributes: Attributes): boolean =>
    rules.book
      .select(attributes)
      .some(({ id, entitlement_ids }) => id === source.originId && entitlement_ids.includes(source.entitlementId));
  if (!gives(before)) return situation.asOf;
  const last = situation.history.findLastIndex(({ attributes }) => gives(attributes));
  const move = last === -1 ? undefined : situation.history[last + 1];
  return Math.min(Math.floor(move?.at ?? situation.effectiveAt), situation.asOf);
}

function withBirthrights(held: Source[], before: Attributes, situation: Situation, world: World): Source[] {
  const wanted = new Map(
    world.rules.book
      .birthrights(situation.attributes)
      .map((right) => [birthrightKey(right.policyId, right.entitlementId), right]),
  );
  const kept = held.map((source): Source => {
    if (source.type !== 'birthright') return source;
    if (wanted.delete(birthrightKey(source.originId, source.entitlementId))) return { ...source, lapsesAt: null };
    return {
      ...source,
      lapsesAt: source.lapsesAt ?? graceStart(source, before, situation, world) + graceOf(source, world),
    };
  });
  const gained = [...wanted.values()].map(({ policyId, entitlementId }): Source => ({
    id: world.newId(),
    entitlementId,
    type: 'birthright',
    originId: policyId,
    since: world.now,
    lapsesAt: null,
  }));
  return [...kept, ...gained];
}

/** For a break in employment that comes to light only after the rehire. */
function outlives(source: Source, breakAt: number, world: World): boolean {
  if (source.type !== 'birthright') return source.since > breakAt;
  return source.lapsesAt === null || source.lapsesAt - graceOf(source, world) > breakAt;
}

/**
 * What the person should hold now.
 * @param held their sources, with what the command itself granted or removed
 */
export function reconcileSources(
  identity: Identity,
  held: Source[],
  situation: Situation,
  world: World,
): Pick<Identity, 'sources' | 'setAside'> {
  if (!isEmployed(situation.state)) {
    const granted = held.filter(({ type }) => type !== 'birthright');
    return {
      sources: [],
      setAside: granted.length > 0 ? { breaks: identity.breaks, sources: granted } : identity.setAside,
    };
  }
  const { setAside } = identity;
  const unbroken = setAside !== null && situation.breaks <= setAside.breaks;
  const restored = unbroken
    ? setAside.sources.filter(({ entitlementId }) => isGrantable(world.rules, entitlementId))
    : [];
  const foundBreak = situation.breaks > identity.breaks ? situation.lastBreakAt : null;
  const sources = withBirthrights([...held, ...restored], identity.attributes, situation, world)
    .filter(({ lapsesAt }) => lapsesAt === null || lapsesAt > situation.asOf)
    .filter((source) => foundBreak === null || outlives(source, foundBreak, world));
  return { sources, setAside: null };
}
