import type { Transaction } from '@tenure/platform/database';
import { schema } from '@tenure/platform/http';
import { CONFLICT_FIELDS, showConflict, type ShownConflict } from '@tenure/policies/contract';
import type { Json, Policy, RuleBook } from '@tenure/rules';
import { predict, type Difference } from './predict';

const EXAMPLES = 10;

interface Side {
  value: string;
  gaining: number;
  losing: number;
}

export interface Impact {
  total_affected: number;
  users_gaining: number;
  users_losing: number;
  by_department: { department: string; count: number }[];
  by_location: { location: string; count: number }[];
  by_entitlement: { entitlement_id: string; gaining: number; losing: number }[];
  /** Gains and losses apart. */
  breakdown: Record<'department' | 'location', Side[]>;
  /** The ids of the first few. */
  examples: Record<'gaining' | 'losing', string[]>;
  /** Grants that would be withheld, with the number of people. */
  sod_conflicts: (ShownConflict & { count: number })[];
}

const { integer, list, object, text } = schema;

const SIDES = list(object({ value: text, gaining: integer, losing: integer }));
export const SOD_CONFLICTS = list(object({ ...CONFLICT_FIELDS, count: integer }));
export const IMPACT = object({
  total_affected: integer,
  users_gaining: integer,
  users_losing: integer,
  by_department: list(object({ department: text, count: integer })),
  by_location: list(object({ location: text, count: integer })),
  by_entitlement: list(object({ entitlement_id: schema.id, gaining: integer, losing: integer })),
  breakdown: object({ department: SIDES, location: SIDES }),
  examples: object({ gaining: list(schema.id), losing: list(schema.id) }),
  sod_conflicts: SOD_CONFLICTS,
});

class Sides extends Map<string, Side & { count: number }> {
  add(value: string, { gained, lost }: Difference): void {
    const side = this.get(value) ?? { value, gaining: 0, losing: 0, count: 0 };
    this.set(value, {
      value,
      gaining: side.gaining + Math.sign(gained.length),
      losing: side.losing + Math.sign(lost.length),
      count: side.count + 1,
    });
  }

  largestFirst(): (Side & { count: number })[] {
    return [...this.values()].sort((a, b) => b.count - a.count || a.value.localeCompare(b.value));
  }
}

class Tally extends Map<string, number> {
  add(key: string): void {
    this.set(key, (this.get(key) ?? 0) + 1);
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
  const [departments, locations, gaining, losing] = [new Sides(), new Sides(), new Tally(), new Tally()];
  const examples: Impact['examples'] = { gaining: [], losing: [] };
  for await (const people of predict(tx, before, after, was === null ? is.id : null)) {
    for (const [subject, difference] of people) {
      const { gained, lost, conflicts } = difference;
      for (const found of conflicts) {
        const key = `${found.rule.id} ${found.entitlementId}`;
        withheld.set(key, { ...showConflict(found), count: (withheld.get(key)?.count ?? 0) + 1 });
      }
      if (gained.length + lost.length === 0) continue;
      totals.total_affected++;
      if (gained.length > 0 && totals.users_gaining++ < EXAMPLES) examples.gaining.push(subject.id);
      if (lost.length > 0 && totals.users_losing++ < EXAMPLES) examples.losing.push(subject.id);
      departments.add(labelOf(subject.attributes.department), difference);
      locations.add(labelOf(subject.attributes.location), difference);
      for (const id of gained) gaining.add(id);
      for (const id of lost) losing.add(id);
    }
  }
  return {
    ...totals,
    by_department: departments.largestFirst().map(({ value, count }) => ({ department: value, count })),
    by_location: locations.largestFirst().map(({ value, count }) => ({ location: value, count })),
    breakdown: { department: departments.largestFirst(), location: locations.largestFirst() },
    examples,
    by_entitlement: [...new Set([...gaining.keys(), ...losing.keys()])]
      .sort()
      .map((id) => ({ entitlement_id: id, gaining: gaining.get(id) ?? 0, losing: losing.get(id) ?? 0 })),
    sod_conflicts: [...withheld.values()],
  };
}
