import { mapInTurns } from '@tenure/platform/runtime';
import { comparable, isObject, type Attributes, type Condition, type Scalar } from '@tenure/rules';
import { byWorth, suggestionFor, type Sample, type Suggestion, type Thresholds } from './suggestion';

export type PolicySuggestion = Suggestion & { conditions: Condition[] };

/** Those who are alike in one attribute or two. */
interface Cohort {
  conditions: Condition[];
  members: Sample[];
}

/** Pairs grow with the square of this. */
const MOST_ATTRIBUTES = 10;

function equalitiesIn(attributes: Attributes, prefix = ''): (Condition & { value: Scalar })[] {
  return Object.entries(attributes).flatMap(([name, value]) => {
    if (name.includes('.') || name.trim() !== name || value === null || value === '' || Array.isArray(value)) return [];
    return isObject(value)
      ? equalitiesIn(value, `${prefix}${name}.`)
      : { attribute: prefix + name, operator: 'equals' as const, value };
  });
}

/** Of the attributes that sort the most people into groups of a useful size. */
async function singleCohorts(people: Sample[], least: number): Promise<Cohort[][]> {
  const byAttribute = new Map<string, Map<string, Cohort>>();
  await mapInTurns(people, (person) => {
    for (const condition of equalitiesIn(person.attributes)) {
      const cohorts = byAttribute.get(condition.attribute) ?? new Map<string, Cohort>();
      const key = comparable(condition.value);
      const cohort = cohorts.get(key) ?? { conditions: [condition], members: [] };
      cohort.members.push(person);
      byAttribute.set(condition.attribute, cohorts.set(key, cohort));
    }
  });
  const sizeOf = (cohorts: Cohort[]): number => cohorts.reduce((sum, { members }) => sum + members.length, 0);
  return [...byAttribute.values()]
    .map((cohorts) => [...cohorts.values()].filter(({ members }) => members.length >= least))
    .sort((a, b) => sizeOf(b) - sizeOf(a))
    .slice(0, MOST_ATTRIBUTES);
}

async function pairedCohorts(singles: Cohort[][], least: number): Promise<Cohort[]> {
  const pairs = await mapInTurns(singles.entries(), ([index, second]) => {
    const cohortOf = new Map(second.flatMap((cohort) => cohort.members.map((member) => [member, cohort] as const)));
    return singles
      .slice(0, index)
      .flat()
      .flatMap((first) =>
        [...Map.groupBy(first.members, (member) => cohortOf.get(member))].flatMap(([other, members]) =>
          other === undefined || members.length < least
            ? []
            : { conditions: [...first.conditions, ...other.conditions], members },
        ),
      );
  });
  return pairs.flat();
}

/** Greedily, the cohorts that explain the most holders with the fewest exceptions. Of equals, the simpler comes first. */
function cover(entitlementId: string, candidates: Cohort[], { min_share, min_people }: Thresholds): Cohort[] {
  const covered = new Set<Sample>();
  const chosen: Cohort[] = [];
  for (;;) {
    let best: { cohort: Cohort; worth: number } | null = null;
    for (const cohort of candidates) {
      const rest = cohort.members.filter((member) => !covered.has(member));
      const holding = rest.filter(({ byHand }) => byHand.includes(entitlementId)).length;
      const worth = 2 * holding - rest.length;
      if (holding >= min_people && 100 * holding >= min_share * rest.length && worth > (best?.worth ?? -1))
        best = { cohort, worth };
    }
    if (best === null) return chosen;
    chosen.push(best.cohort);
    for (const member of best.cohort.members) covered.add(member);
  }
}

/** Each entitlement is common in the cohort. If few hold all of them, they are no bundle. */
function suggestionsFor({ conditions, members }: Cohort, ids: string[]): PolicySuggestion[] {
  const bundle = suggestionFor(ids, members);
  const each = bundle.coverage_percent > 50 ? [bundle] : ids.map((id) => suggestionFor([id], members));
  return each.map((suggestion) => ({ conditions, ...suggestion }));
}

export async function minePolicies(people: Sample[], thresholds: Thresholds): Promise<PolicySuggestion[]> {
  const { min_share, min_people } = thresholds;
  const singles = await singleCohorts(people, min_people);
  const common = await mapInTurns([...singles.flat(), ...(await pairedCohorts(singles, min_people))], (cohort) => {
    const counts = new Map<string, number>();
    for (const { byHand } of cohort.members) for (const id of byHand) counts.set(id, (counts.get(id) ?? 0) + 1);
    return [...counts].flatMap(([id, count]) =>
      100 * count >= min_share * cohort.members.length ? { id, cohort } : [],
    );
  });
  const explained = await mapInTurns(
    Map.groupBy(common.flat(), ({ id }) => id),
    ([id, own]) =>
      cover(
        id,
        own.map(({ cohort }) => cohort),
        thresholds,
      ).map((cohort) => ({ id, cohort })),
  );
  return [...Map.groupBy(explained.flat(), ({ cohort }) => cohort)]
    .flatMap(([cohort, own]) =>
      suggestionsFor(
        cohort,
        own.map(({ id }) => id),
      ),
    )
    .sort(byWorth);
}
