import { partition } from '@tenure/platform/runtime';
import { exemptionsIn, grantKey, Person, type Grant } from '@tenure/rules';
import { holderOf } from '../access/reconcile-sources';
import { entitlementsIn, followsAttributes, type Source } from '../access/source';
import type { Parting } from '../access/unwanted-sources';
import type { Identity } from '../identities/identity';
import type { Particulars } from '../timeline/particulars';
import { stateName } from '../timeline/states';
import type { Withheld } from './separate-duties';

type Origin = Pick<Source, 'originId' | 'entitlementId'>;

/** Since when the person's attributes have given it without a gap. */
function givenSince(origin: Origin, { situation, book }: Parting): number {
  const { history, asOf } = situation;
  const gives = ({ attributes }: Particulars['history'][number]): boolean =>
    book.grants({ person: new Person(attributes, stateName(situation)), links: [] }, asOf).has(grantKey(origin));
  return history[history.findLastIndex((step) => !gives(step)) + 1]?.at ?? asOf;
}

/**
 * After late news or a correction, the side of a conflict that came first in effect wins, whichever arrived first.
 * @returns the sources that have to give way unless they are admitted again, and all that contend, in order
 */
export function bySeniority(
  kept: Source[],
  gained: Grant[],
  wanted: Map<string, Grant>,
  parting: Parting,
): { yielding: Source[]; contending: Grant[] } {
  const { duties } = parting.book;
  const [challengers, others] = partition(
    gained,
    (grant) => followsAttributes(grant) && duties.concerns(grant.entitlementId),
  );
  if (!parting.situation.rewritten || challengers.length === 0) return { yielding: [], contending: gained };
  const isJunior = (source: Source, grant: Grant): boolean =>
    duties.conflictsOf(grant.entitlementId, { held: new Set([source.entitlementId]) }).length > 0 &&
    (followsAttributes(source)
      ? givenSince(grant, parting) < givenSince(source, parting)
      : source.waitedFor === grant.entitlementId && givenSince(grant, parting) < source.since);
  const yielding = kept.filter(
    (source) => wanted.has(grantKey(source)) && challengers.some((grant) => isJunior(source, grant)),
  );
  const [assigned, later] = partition(others, (grant) => grant.assigned === true);
  return {
    yielding,
    contending: [
      ...assigned,
      ...challengers.toSorted((a, b) => givenSince(a, parting) - givenSince(b, parting)),
      ...yielding.flatMap((source) => wanted.get(grantKey(source)) ?? []),
      ...later,
    ],
  };
}

/** What stays withheld from someone who is suspended, because the other side is theirs again when they resume. */
export function waitingForResumption({ withheld, machine }: Identity, { situation, links, book }: Parting): Withheld[] {
  if (situation.state !== 'suspended' || withheld.length === 0) return [];
  const active = holderOf({ machine }, { state: 'active', customState: null, attributes: situation.attributes }, links);
  const then = [...book.grants(active, situation.asOf).values()];
  const holding = { held: entitlementsIn(then), exempt: exemptionsIn(links) };
  return withheld.filter(
    (waiting) =>
      then.some((grant) => grantKey(grant) === grantKey(waiting)) &&
      book.duties.conflictsOf(waiting.entitlementId, holding).some(({ otherId }) => otherId === waiting.otherId),
  );
}
