import { mapInTurns } from '@tenure/platform/runtime';
import {
  byWorth,
  holdersByEntitlement,
  suggestionFor,
  type Sample,
  type Suggestion,
  type Thresholds,
} from './suggestion';

/** Two entitlements belong together when so large a share of those who hold either hold both. */
const LEAST_OVERLAP = 0.5;

/** Bundles that are held together, whatever their holders' attributes. It would apply to those who hold most of one. */
export async function mineRoles(people: Sample[], { min_people }: Thresholds): Promise<Suggestion[]> {
  const holders = holdersByEntitlement(people, min_people).sort(([, a], [, b]) => b.length - a.length);
  const sizes = new Map(holders.map(([id, own]) => [id, own.length]));
  const taken = new Set<string>();
  const suggestions = await mapInTurns(holders, ([seed, own]) => {
    if (taken.has(seed)) return [];
    const bundle = holdersByEntitlement(own, min_people)
      .filter(
        ([id, both]) =>
          !taken.has(id) && both.length >= LEAST_OVERLAP * (own.length + Number(sizes.get(id)) - both.length),
      )
      .map(([id]) => id);
    if (bundle.length < 2) return [];
    for (const id of bundle) taken.add(id);
    const members = people.filter(
      ({ byHand }) => 2 * byHand.filter((id) => bundle.includes(id)).length > bundle.length,
    );
    return [suggestionFor(bundle, members)];
  });
  return suggestions
    .flat()
    .filter(({ holding }) => holding >= min_people)
    .sort(byWorth);
}
