import type { Transaction } from '@tenure/platform/database';
import { schema } from '@tenure/platform/http';
import { unique } from '@tenure/platform/runtime';
import { type Json, type Policy, RuleBook } from '@tenure/rules';
import type { AssignmentRow } from '../access/assignments.projection';
import { everyoneEmployed, personOf, type Subject } from './employed-people';

export interface Impact {
  total_affected: number;
  users_gaining: number;
  users_losing: number;
  by_department: { department: string; count: number }[];
  by_location: { location: string; count: number }[];
  by_entitlement: { entitlement_id: string; gaining: number; losing: number }[];
}

const { integer, list, object, text } = schema;

export const IMPACT = object({
  total_affected: integer,
  users_gaining: integer,
  users_losing: integer,
  by_department: list(object({ department: text, count: integer })),
  by_location: list(object({ location: text, count: integer })),
  by_entitlement: list(object({ entitlement_id: schema.id, gaining: integer, losing: integer })),
});

interface Difference {
  gained: string[];
  lost: string[];
}

class Tally extends Map<string, number> {
  add(key: string): void {
    this.set(key, (this.get(key) ?? 0) + 1);
  }

  largestFirst(): [string, number][] {
    return [...this].sort(([a, ofA], [b, ofB]) => ofB - ofA || a.localeCompare(b));
  }
}

function labelOf(value: Json | undefined): string {
  if (value === undefined || value === null) return '(none)';
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

function entitlementsOf(policies: Policy[]): Set<string> {
  return new Set(policies.flatMap((policy) => policy.entitlement_ids));
}

/** Many people are alike in all that the policies test, so each kind of person is worked out once. */
function comparer(before: RuleBook, after: RuleBook): (subject: Subject) => Difference {
  const conditions = [...before.policies, ...after.policies].flatMap((policy) => policy.conditions);
  const tested = unique(conditions.flatMap(({ attribute }) => attribute.split('.', 1)));
  const known = new Map<string, Difference>();
  return (subject) => {
    const kind = JSON.stringify([subject.state, ...tested.map((name) => subject.attributes[name])]);
    let difference = known.get(kind);
    if (difference === undefined) {
      const person = personOf(subject);
      const [had, has] = [entitlementsOf(before.select(person)), entitlementsOf(after.select(person))];
      known.set(kind, (difference = { gained: [...has.difference(had)], lost: [...had.difference(has)] }));
    }
    return difference;
  };
}

/** Who gains and who loses once grace periods have run out, with the other policies and other sources considered. */
export async function impactOf(tx: Transaction, others: Policy[], was: Policy | null, is: Policy): Promise<Impact> {
  const compare = comparer(new RuleBook(was === null ? others : [...others, was]), new RuleBook([...others, is]));
  const granted = await tx.sql<AssignmentRow>(
    `SELECT user_id, entitlement_id FROM assignments WHERE source <> 'birthright'`,
  );
  const otherSources = Map.groupBy(granted, (row) => row.user_id);
  const totals = { total_affected: 0, users_gaining: 0, users_losing: 0 };
  const [departments, locations, gaining, losing] = [new Tally(), new Tally(), new Tally(), new Tally()];
  for await (const subjects of everyoneEmployed(tx)) {
    for (const subject of subjects) {
      const difference = compare(subject);
      const isReal = (id: string): boolean => !otherSources.get(subject.id)?.some((row) => row.entitlement_id === id);
      const [gained, lost] = [difference.gained.filter(isReal), difference.lost.filter(isReal)];
      if (gained.length + lost.length === 0) continue;
      totals.total_affected++;
      if (gained.length > 0) totals.users_gaining++;
      if (lost.length > 0) totals.users_losing++;
      departments.add(labelOf(subject.attributes.department));
      locations.add(labelOf(subject.attributes.location));
      for (const id of gained) gaining.add(id);
      for (const id of lost) losing.add(id);
    }
  }
  return {
    ...totals,
    by_department: departments.largestFirst().map(([department, count]) => ({ department, count })),
    by_location: locations.largestFirst().map(([location, count]) => ({ location, count })),
    by_entitlement: [...new Set([...gaining.keys(), ...losing.keys()])]
      .sort()
      .map((id) => ({ entitlement_id: id, gaining: gaining.get(id) ?? 0, losing: losing.get(id) ?? 0 })),
  };
}
