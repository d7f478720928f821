import type { Transaction } from '@tenure/platform/database';
import { schema } from '@tenure/platform/http';
import { CONFLICT_FIELDS, showConflict, type ShownConflict } from '@tenure/policies/contract';
import type { Json, Policy, RuleBook } from '@tenure/rules';
import { predict } from './predict';

export interface Impact {
  total_affected: number;
  users_gaining: number;
  users_losing: number;
  by_department: { department: string; count: number }[];
  by_location: { location: string; count: number }[];
  by_entitlement: { entitlement_id: string; gaining: number; losing: number }[];
  /** Grants that would be withheld, with the number of people. */
  sod_conflicts: (ShownConflict & { count: number })[];
}

const { integer, list, object, text } = schema;

export const IMPACT = object({
  total_affected: integer,
  users_gaining: integer,
  users_losing: integer,
  by_department: list(object({ department: text, count: integer })),
  by_location: list(object({ location: text, count: integer })),
  by_entitlement: list(object({ entitlement_id: schema.id, gaining: integer, losing: integer })),
  sod_conflicts: list(object({ ...CONFLICT_FIELDS, count: integer })),
});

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

/**
 * Who gains and who loses once grace periods have run out, with the other rules and other sources considered.
 * @param was null to compare with a world without the policy
 */
export async function impactOf(tx: Transaction, book: RuleBook, was: Policy | null, is: Policy): Promise<Impact> {
  const [before, after] = [book.withPolicy(is.id, was), book.withPolicy(is.id, is)];
  const withheld = new Map<string, Impact['sod_conflicts'][number]>();
  const totals = { total_affected: 0, users_gaining: 0, users_losing: 0 };
  const [departments, locations, gaining, losing] = [new Tally(), new Tally(), new Tally(), new Tally()];
  for await (const people of predict(tx, before, after, was === null ? is.id : null)) {
    for (const [subject, { gained, lost, conflicts }] of people) {
      for (const found of conflicts) {
        const key = `${found.rule.id} ${found.entitlementId}`;
        withheld.set(key, { ...showConflict(found), count: (withheld.get(key)?.count ?? 0) + 1 });
      }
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
    sod_conflicts: [...withheld.values()],
  };
}
