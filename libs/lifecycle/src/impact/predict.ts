import type { Transaction } from '@tenure/platform/database';
import { unique } from '@tenure/platform/runtime';
import { exemptionsIn, type Admission, type Conflict, type Holder, type RuleBook } from '@tenure/rules';
import { AssignmentRow, sourceOf } from '../access/assignments.projection';
import { entitlementsIn, isInGrace } from '../access/source';
import { presentLinks } from '../links/links.projection';
import { asHolder, everyoneEmployed, personOf, type Employee } from '../rule-changes/employed-people';

export interface Difference {
  gained: string[];
  lost: string[];
  conflicts: Conflict[];
}

/** What the policies give one kind of person, before and after. */
interface Given {
  difference: Difference;
  meetsSod: boolean;
}

/** Many people are alike in all that the policies test, so each kind of person is worked out once. */
function comparer(before: RuleBook, after: RuleBook): (employee: Employee) => Given {
  const conditions = [...before.policies, ...after.policies].flatMap((policy) => policy.conditions);
  const tested = unique(conditions.flatMap(({ attribute }) => attribute.split('.', 1)));
  const known = new Map<string, Given>();
  return (employee) => {
    const kind = JSON.stringify([employee.state, ...tested.map((name) => employee.attributes[name])]);
    let given = known.get(kind);
    if (given === undefined) {
      const person = personOf(employee);
      const under = (book: RuleBook): Set<string> =>
        entitlementsIn(book.select(person).flatMap((policy) => book.grantsOf(policy)));
      const [had, has] = [under(before), under(after)];
      const difference = { gained: [...has.difference(had)], lost: [...had.difference(has)], conflicts: [] };
      const meetsSod = [...had.symmetricDifference(has)].some((id) => after.duties.concerns(id));
      known.set(kind, (given = { difference, meetsSod }));
    }
    return given;
  };
}

/** As a re-evaluation goes: the grants while all that is held still stands, then the removals, then what they let in. */
export function converge(book: RuleBook, holder: Holder, held: Set<string>, pinned: Set<string>): Admission {
  const wanted = entitlementsIn([...book.grants(holder, Date.now()).values()]);
  const exempt = exemptionsIn(holder.links);
  const { holds } = book.duties.admit([...wanted], { held, exempt });
  return book.duties.admit([...wanted], { held: holds.intersection(wanted.union(pinned)), exempt });
}

/**
 * What a change of policy can neither give nor take, because of another source or an exclusion.
 * @param ignored a policy whose own sources do not count as waiting for the brake
 */
async function otherSources(tx: Transaction, ignored: string | null): Promise<Map<string, AssignmentRow[]>> {
  const rows = await tx.sql<AssignmentRow>(
    `SELECT user_id, entitlement_id, source FROM assignments WHERE source <> 'birthright' AND (source <> 'role' OR assigned OR expires_at IS NULL)
     UNION ALL
     SELECT user_id, entitlement_id, source FROM assignments WHERE origin_id IS DISTINCT FROM $1 AND id = ANY (ARRAY(
       SELECT unnest(assignment_ids) FROM operation_people WHERE operation_id IN (SELECT id FROM operations WHERE status = 'held')))
     UNION ALL
     SELECT user_id, target_id, type FROM links WHERE type = 'exclusion' AND ended_at IS NULL`,
    [ignored],
  );
  return Map.groupBy(rows, (row) => row.user_id);
}

/** Each person's real gains and losses once grace periods have run out, a page of people at a time. */
export async function* predict(
  tx: Transaction,
  before: RuleBook,
  after: RuleBook,
  ignored: string | null,
): AsyncGenerator<[Employee, Difference][]> {
  const compare = comparer(before, after);
  const others = await otherSources(tx, ignored);
  for await (const people of everyoneEmployed(tx)) {
    const compared = people.map((employee) => ({ employee, given: compare(employee) }));
    const meeting = compared.filter(({ given }) => given.meetsSod).map(({ employee }) => employee.id);
    const held = Map.groupBy(await tx.findAll(AssignmentRow, 'user_id', meeting), (row) => row.user_id);
    const links = await presentLinks(tx, meeting);
    yield compared.map(({ employee, given }) => {
      const own = others.get(employee.id);
      if (own === undefined && !given.meetsSod) return [employee, given.difference];
      const pinned = new Set(own?.map((row) => row.entitlement_id));
      if (!given.meetsSod) {
        const isReal = (id: string): boolean => !pinned.has(id);
        return [
          employee,
          { gained: given.difference.gained.filter(isReal), lost: given.difference.lost.filter(isReal), conflicts: [] },
        ];
      }
      const holder = asHolder({ ...employee, type: 'person' }, links.get(employee.id));
      const lasting = (held.get(employee.id) ?? []).map(sourceOf).filter((source) => !isInGrace(source));
      const { holds: had } = converge(before, holder, entitlementsIn(lasting), pinned);
      const { holds: has, withheld } = converge(after, holder, had, pinned);
      const conflicts = [...withheld.values()].filter(({ entitlementId }) =>
        given.difference.gained.includes(entitlementId),
      );
      return [employee, { gained: [...has.difference(had)], lost: [...had.difference(has)], conflicts }];
    });
  }
}
