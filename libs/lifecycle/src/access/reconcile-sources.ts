import { DAY, type Instant } from '@tenure/platform/runtime';
import { isGrantable } from '@tenure/policies/contract';
import { Person } from '@tenure/rules';
import type { Identity } from '../identities/identity';
import type { World } from '../identities/world';
import type { Employment } from '../timeline/employment';
import type { Particulars } from '../timeline/particulars';
import { isEmployed, stateName } from '../timeline/states';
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
  /** The news is a correction or came late, so the past may look different now. */
  rewritten: boolean;
  releases: string[];
}

function graceOf({ originId }: Source, { rules }: World): number {
  return (rules.book.policy(originId ?? '')?.grace_period_days ?? 0) * DAY;
}

function gives({ originId, entitlementId }: Source, person: Person, { rules }: World): boolean {
  return rules.book
    .select(person)
    .some(({ id, entitlement_ids }) => id === originId && entitlement_ids.includes(entitlementId));
}

/** When the move that cost the source its policy took effect, if the person's history shows one. */
function lastMove(source: Source, situation: Situation, world: World): Instant | undefined {
  const { history, asOf } = situation;
  const last = history.findLastIndex(({ attributes }) =>
    gives(source, new Person(attributes, stateName(situation)), world),
  );
  const move = last === -1 ? undefined : history[last + 1];
  return move && Math.min(Math.floor(move.at), asOf);
}

/** A source that its policy no longer gives. The grace period counts from the move, or from now if the rules changed. */
function lapsing(source: Source, before: Person, situation: Situation, world: World): Source {
  if (source.lapsesAt !== null) {
    if (source.movedAt === undefined || !situation.rewritten) return source;
    const movedAt = lastMove(source, situation, world) ?? source.movedAt;
    return { ...source, movedAt, lapsesAt: source.lapsesAt + movedAt - source.movedAt };
  }
  if (!gives(source, before, world)) {
    // Only the change's own operation may start this removal, so that no mover or timer takes it past the brake.
    return situation.releases.includes(source.id)
      ? { ...source, lapsesAt: situation.asOf + graceOf(source, world) }
      : source;
  }
  const movedAt = lastMove(source, situation, world) ?? Math.min(situation.effectiveAt, situation.asOf);
  return { ...source, movedAt, lapsesAt: movedAt + graceOf(source, world) };
}

function withBirthrights(held: Source[], before: Person, situation: Situation, world: World): Source[] {
  const wanted = new Map(
    world.rules.book
      .birthrights(new Person(situation.attributes, stateName(situation)))
      .map((right) => [birthrightKey(right.policyId, right.entitlementId), right]),
  );
  const kept = held.map((source): Source => {
    if (source.type !== 'birthright') return source;
    if (!wanted.delete(birthrightKey(source.originId, source.entitlementId)))
      return lapsing(source, before, situation, world);
    const { movedAt, ...lasting } = source;
    return { ...lasting, lapsesAt: null };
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
  const sources = withBirthrights(
    [...held, ...restored],
    new Person(identity.attributes, stateName(identity)),
    situation,
    world,
  )
    .filter(({ lapsesAt }) => lapsesAt === null || lapsesAt > situation.asOf)
    .filter((source) => foundBreak === null || outlives(source, foundBreak, world));
  return { sources, setAside: null };
}
