import { type Instant, partition } from '@tenure/platform/runtime';
import { isGrantable } from '@tenure/policies/contract';
import { grantKey, type Holder, Person, type RuleBook } from '@tenure/rules';
import type { Identity } from '../identities/identity';
import type { World } from '../identities/world';
import { isLinkable, type Link, linkTo } from '../links/link';
import { separateDuties } from '../separation-of-duties/separate-duties';
import { isEmployed, type Standing, stateName } from '../timeline/states';
import type { Situation } from './situation';
import { isInGrace, type Source, sourceFrom } from './source';
import { graceOf, remainderOf } from './unwanted-sources';

/** What an identity was given by name. */
export type Holdings = Pick<Identity, 'sources' | 'links'>;

/** What a leaver lost that no rule would give again. It returns only if that leaver turns out not to have happened. */
export interface SetAside extends Holdings {
  breaks: number;
}

export type Access = Holdings & Pick<Identity, 'setAside' | 'withheld'>;

function withoutEmployment(identity: Identity, { sources, links }: Holdings, { state }: Situation): Access {
  const [kept, lost] = partition(links, (link) => state === 'pending' || link.managedBy !== undefined);
  const manual = sources.filter(({ type }) => type === 'manual');
  const { breaks, setAside } = identity;
  if (manual.length + lost.length === 0) return { sources: [], links: kept, withheld: [], setAside };
  const earlier = setAside?.breaks === breaks ? setAside : { sources: [], links: [] };
  return {
    sources: [],
    links: kept,
    withheld: [],
    setAside: { breaks, sources: [...earlier.sources, ...manual], links: [...earlier.links, ...lost] },
  };
}

function withRestored({ setAside }: Identity, held: Holdings, { breaks }: Situation, { rules }: World): Holdings {
  if (setAside === null || breaks > setAside.breaks) return held;
  const isMissing = ({ type, targetId }: Link): boolean => linkTo(held.links, type, targetId) === undefined;
  return {
    sources: [...held.sources, ...setAside.sources.filter(({ entitlementId }) => isGrantable(rules, entitlementId))],
    links: [...held.links, ...setAside.links.filter((link) => isMissing(link) && isLinkable(rules, link))],
  };
}

/** For a break in employment that comes to light only after the rehire. */
function outlives(source: Source, breakAt: number, book: RuleBook): boolean {
  if (source.type === 'manual') return source.since > breakAt;
  return !isInGrace(source) || Number(source.lapsesAt) - graceOf(source, book) > breakAt;
}

export function holderOf(
  { machine }: Pick<Identity, 'machine'>,
  now: Standing & Pick<Identity, 'attributes'>,
  links: Link[],
): Holder {
  return { person: machine === null ? new Person(now.attributes, stateName(now)) : null, links };
}

/**
 * What the identity should hold now.
 * @param held with what the command itself granted or removed
 */
export function reconcileSources(identity: Identity, held: Holdings, situation: Situation, world: World): Access {
  const { asOf } = situation;
  const lasts = (end: Instant | null): boolean => end === null || end > asOf;
  if (!isEmployed(situation.state)) {
    return withoutEmployment(
      identity,
      { ...held, links: held.links.filter(({ expiresAt }) => lasts(expiresAt)) },
      situation,
    );
  }
  const { book } = world.rules;
  const foundBreak = situation.breaks > identity.breaks ? situation.lastBreakAt : null;
  const given = withRestored(identity, held, situation, world);
  const links = given.links.filter(
    ({ expiresAt, since, managedBy }) =>
      lasts(expiresAt) && (foundBreak === null || since > foundBreak || managedBy !== undefined),
  );
  const wanted = book.grants(holderOf(identity, situation, links), asOf);
  const parting = { before: new Person(identity.attributes, stateName(identity)), links, situation, book };
  const kept = given.sources
    .flatMap((source) => {
      if (source.type === 'manual') return source;
      const key = grantKey(source);
      const grant = wanted.get(key);
      wanted.delete(key);
      return grant === undefined ? remainderOf(source, parting) : sourceFrom(grant, source.id, source.since);
    })
    .filter((source) => lasts(source.lapsesAt) && (foundBreak === null || outlives(source, foundBreak, book)));
  const { staying, granted, withheld } = separateDuties(kept, [...wanted.values()], links, book);
  return {
    sources: [...staying, ...granted.map((grant) => sourceFrom(grant, world.newId(), world.now))],
    links,
    withheld,
    setAside: null,
  };
}
