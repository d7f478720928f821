import { partition, type Instant } from '@tenure/platform/runtime';
import { isGrantable } from '@tenure/policies/contract';
import { grantKey, Person, type Grant, type Holder, type RuleBook } from '@tenure/rules';
import type { Identity } from '../identities/identity';
import type { World } from '../identities/world';
import { isRestorable, linkTo, type Link } from '../links/link';
import { separateBesideAdopted } from '../separation-of-duties/beside-adopted';
import { bySeniority, waitingForResumption } from '../separation-of-duties/seniority';
import { separateDuties, type Withheld } from '../separation-of-duties/separate-duties';
import { isEmployed, stateName, type Standing } from '../timeline/states';
import type { Situation } from './situation';
import { entitlementsIn, isAdopted, isGivenByName, isInGrace, sourceFrom, type Source } from './source';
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
  const manual = sources.filter(isGivenByName);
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

/** A grant by hand that a rule forbids by now stays away. Adopted access returns whatever it conflicts with. */
function withRestored(
  { setAside }: Identity,
  held: Holdings,
  { breaks, asOf }: Situation,
  { rules }: World,
): Holdings & { refused: Withheld[] } {
  if (setAside === null || breaks > setAside.breaks) return { ...held, refused: [] };
  const isMissing = ({ type, targetId }: Link): boolean => linkTo(held.links, type, targetId) === undefined;
  const links = [...held.links, ...setAside.links.filter((link) => isMissing(link) && isRestorable(rules, link))];
  const [adopted, returning] = partition(
    setAside.sources.filter(({ entitlementId }) => isGrantable(rules, entitlementId)),
    isAdopted,
  );
  const lasting = links.filter(({ expiresAt }) => (expiresAt ?? Infinity) > asOf);
  const { granted, withheld } = separateDuties(held.sources, returning, lasting, rules.book);
  return { sources: [...held.sources, ...granted, ...adopted], links, refused: withheld };
}

/** What the identity held before this decision, or before a leaver that may turn out not to have happened. */
function heldBefore({ sources, setAside, snapshots }: Identity): Set<string> {
  const lost = setAside === null ? [] : (snapshots.at(-1)?.assignments ?? []);
  return entitlementsIn([...sources, ...lost.map(({ entitlement_id }) => ({ entitlementId: entitlement_id }))]);
}

/** For a break in employment that comes to light only after the rehire. */
function outlives(source: Source, breakAt: number, book: RuleBook): boolean {
  if (isGivenByName(source)) return source.since > breakAt;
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
  const gained = new Map(wanted);
  const parting = { before: new Person(identity.attributes, stateName(identity)), links, situation, book };
  const kept = given.sources
    .flatMap((source) => {
      if (isGivenByName(source)) return source;
      const key = grantKey(source);
      const grant = wanted.get(key);
      gained.delete(key);
      return grant === undefined
        ? remainderOf(source, parting)
        : { ...sourceFrom(grant, source.id, source.since), ...(source.waitedFor && { waitedFor: source.waitedFor }) };
    })
    .filter((source) => lasts(source.lapsesAt) && (foundBreak === null || outlives(source, foundBreak, book)));
  const waiting = waitingForResumption(identity, parting);
  for (const grant of waiting) gained.delete(grantKey(grant));
  const { yielding, contending } = bySeniority(kept, [...gained.values()], wanted, parting);
  const { staying, granted, withheld } = separateBesideAdopted(
    kept.filter((source) => !yielding.includes(source)),
    contending,
    () => heldBefore(identity),
    parting,
  );
  const sourceFor = (grant: Grant): Source => {
    const isSame = (other: Pick<Source, 'originId' | 'entitlementId'>): boolean => grantKey(other) === grantKey(grant);
    const waitedFor = identity.withheld.find(isSame)?.otherId;
    return yielding.find(isSame) ?? { ...sourceFrom(grant, world.newId(), world.now), ...(waitedFor && { waitedFor }) };
  };
  return {
    sources: [...staying, ...granted.map(sourceFor)],
    links,
    withheld: [...withheld, ...waiting, ...given.refused],
    setAside: null,
  };
}
