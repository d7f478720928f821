import type { TargetGroup } from '@tenure/accounts';
import { storable } from '@tenure/platform/runtime';

/** What the catalogue allows for a name. */
const LONGEST = 255;

export interface Named {
  name: string;
  external_id: string | null;
}

function fold(text: string): string {
  return text.normalize('NFC').toLowerCase();
}

/** On one line, and as the catalogue would keep it. */
function tidy(text: string): string {
  return storable(text)
    .replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, ' ')
    .trim();
}

function cut(text: string, most: number): string {
  return Array.from(text).slice(0, most).join('').trimEnd();
}

function distinctName({ id, name }: TargetGroup, taken: Set<string>): string {
  for (let number = 1; ; number++) {
    const suffix = ` (${cut(tidy(id), 64)})${number === 1 ? '' : ` ${number}`}`;
    const distinct = cut(tidy(name) || 'Group', LONGEST - suffix.length) + suffix;
    if (!taken.has(fold(distinct))) return distinct;
  }
}

/**
 * An entitlement for each of the groups. Its external id is the group's name where that finds this group and no other,
 * and otherwise the group's id.
 * @param all the target's groups, since one that is not adopted can have the same name
 * @param catalogue the application's entitlements
 */
export function nameEntitlements(groups: TargetGroup[], all: TargetGroup[], catalogue: Named[]): Named[] {
  const meanings = Map.groupBy(
    all.flatMap(({ id, name }) => [...new Set([fold(id), fold(tidy(name))])]),
    (key) => key,
  );
  const inCatalogue = new Set(catalogue.flatMap(({ name, external_id }) => [fold(name), fold(external_id ?? name)]));
  const taken = inCatalogue.union(new Set(meanings.keys()));
  return groups.map((group) => {
    const { id, name } = group;
    const isPlain = name !== '' && name === cut(tidy(name), LONGEST);
    if (isPlain && meanings.get(fold(name))?.length === 1 && !inCatalogue.has(fold(name)))
      return { name, external_id: name };
    const distinct = distinctName(group, taken);
    taken.add(fold(distinct));
    return { name: distinct, external_id: id };
  });
}
