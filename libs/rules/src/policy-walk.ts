import { comparable, compileCondition, type CompiledCondition, type Condition, type Person } from './conditions';
import type { Policy } from './rule-book';

interface Step {
  place: number;
  policy: Policy;
  conditions: CompiledCondition[];
}

interface Shelf extends Pick<Condition, 'attribute' | 'case_sensitive'> {
  byValue: Map<string, Step[]>;
}

function keysOf({ attribute, value, case_sensitive = false }: Condition): { shelf: string; values: string[] } {
  return {
    shelf: `${String(case_sensitive)} ${attribute}`,
    values: [value ?? []].flat().map((item) => comparable(item, case_sensitive)),
  };
}

/** Policies in their order. Each is filed under the rarest value that it demands, so a person meets only those that may match. */
export class PolicyWalk {
  private readonly shelves = new Map<string, Shelf>();
  private readonly unfiled: Step[] = [];

  constructor(inOrder: Policy[]) {
    const demandsOf = ({ conditions }: Policy): Condition[] =>
      conditions.filter(({ operator }) => operator === 'equals' || operator === 'in');
    const entriesOf = (demand: Condition): string[] =>
      keysOf(demand).values.map((value) => `${demand.attribute} ${value}`);
    const demanded = Map.groupBy(inOrder.flatMap(demandsOf).flatMap(entriesOf), (entry) => entry);
    const crowding = (demand: Condition): number =>
      entriesOf(demand).reduce((sum, entry) => sum + (demanded.get(entry)?.length ?? 0), 0);
    for (const [place, policy] of inOrder.entries()) {
      const step = { place, policy, conditions: policy.conditions.map(compileCondition) };
      const [rarest] = demandsOf(policy).sort((a, b) => crowding(a) - crowding(b));
      if (rarest === undefined) this.unfiled.push(step);
      else this.file(step, rarest);
    }
  }

  select(person: Person): Policy[] {
    const candidates = new Set(this.unfiled);
    for (const { attribute, case_sensitive, byValue } of this.shelves.values()) {
      for (const text of person.read(attribute, case_sensitive).texts)
        for (const step of byValue.get(text) ?? []) candidates.add(step);
    }
    const selected: Policy[] = [];
    for (const { policy, conditions } of [...candidates].sort((a, b) => a.place - b.place)) {
      if (!conditions.every((holds) => holds(person))) continue;
      selected.push(policy);
      if (policy.evaluation_mode === 'first_match') break;
    }
    return selected;
  }

  private file(step: Step, demand: Condition): void {
    const { shelf, values } = keysOf(demand);
    const own = this.shelves.get(shelf) ?? { ...demand, byValue: new Map<string, Step[]>() };
    this.shelves.set(shelf, own);
    for (const value of values) {
      const steps = own.byValue.get(value) ?? [];
      own.byValue.set(value, steps);
      steps.push(step);
    }
  }
}
