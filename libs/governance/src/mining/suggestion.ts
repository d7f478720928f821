import type { Attributes } from '@tenure/rules';

/** A person as mining sees them. */
export interface Sample {
  id: string;
  attributes: Attributes;
  /** What they hold by name, with no end date, and by no rule. */
  byHand: string[];
  /** All that they hold. */
  held: string[];
}

export interface Thresholds {
  /** The share of a group that must hold an entitlement, in percent. */
  min_share: number;
  min_people: number;
}

export interface Suggestion {
  entitlement_ids: string[];
  /** How many it would apply to, and how many of them hold all of it by hand. */
  people: number;
  holding: number;
  coverage_percent: number;
  /** Those who would gain access by it, and the first few of them. */
  exceptions: number;
  exception_ids: string[];
}

export function suggestionFor(entitlement_ids: string[], members: Sample[]): Suggestion {
  const lacking = members.filter(({ held }) => !entitlement_ids.every((id) => held.includes(id)));
  const holding = members.filter(({ byHand }) => entitlement_ids.every((id) => byHand.includes(id))).length;
  return {
    entitlement_ids: entitlement_ids.toSorted(),
    people: members.length,
    holding,
    coverage_percent: Math.floor((100 * holding) / members.length),
    exceptions: lacking.length,
    exception_ids: lacking.slice(0, 20).map(({ id }) => id),
  };
}

/** Those that would replace the most grants come first. */
export function byWorth(a: Suggestion, b: Suggestion): number {
  return b.holding * b.entitlement_ids.length - a.holding * a.entitlement_ids.length;
}

export function holdersByEntitlement(people: Sample[], least: number): [string, Sample[]][] {
  const pairs = people.flatMap((person) => person.byHand.map((id) => ({ id, person })));
  return [...Map.groupBy(pairs, ({ id }) => id)]
    .filter(([, own]) => own.length >= least)
    .map(([id, own]) => [id, own.map(({ person }) => person)]);
}
