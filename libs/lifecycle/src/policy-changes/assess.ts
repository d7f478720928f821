import type { Transaction } from '@tenure/platform/database';
import { unique } from '@tenure/platform/runtime';
import type { RuleBook } from '@tenure/rules';
import { AssignmentRow } from '../access/assignments.projection';
import { birthrightKey } from '../access/source';
import { personOf, type Subject } from './employed-people';

export interface Assessment {
  userId: string;
  gains: boolean;
  /** Lasting sources that the policies no longer give. */
  unwanted: AssignmentRow[];
  /** Entitlements that stay whatever becomes of those. */
  kept: Set<string>;
}

function keysOf(book: RuleBook, subject: Subject): Set<string> {
  return new Set(
    book.birthrights(personOf(subject)).map(({ policyId, entitlementId }) => birthrightKey(policyId, entitlementId)),
  );
}

function keyOf(row: AssignmentRow): string {
  return birthrightKey(row.origin_id, row.entitlement_id);
}

/**
 * Compares the read models with the policies, so that only the streams of those affected need be loaded.
 * @param then the policies just after the change in question: what only a later change removes is left to that one
 */
export async function assess(tx: Transaction, subjects: Subject[], now: RuleBook, then = now): Promise<Assessment[]> {
  const held = Map.groupBy(
    await tx.findAll(
      AssignmentRow,
      'user_id',
      subjects.map(({ id }) => id),
    ),
    (row) => row.user_id,
  );
  return subjects.map((subject) => {
    const rows = held.get(subject.id) ?? [];
    const lasting = rows.filter(({ source, expires_at }) => source === 'birthright' && expires_at === null);
    const wanted = keysOf(now, subject);
    const wantedThen = then === now ? wanted : keysOf(then, subject);
    return {
      userId: subject.id,
      gains: !wanted.isSubsetOf(new Set(lasting.map(keyOf))),
      unwanted: lasting.filter((row) => !wanted.has(keyOf(row)) && !wantedThen.has(keyOf(row))),
      kept: new Set([
        ...now.birthrights(personOf(subject)).map(({ entitlementId }) => entitlementId),
        ...rows.filter(({ source }) => source !== 'birthright').map((row) => row.entitlement_id),
      ]),
    };
  });
}

export function lostWith(sources: AssignmentRow[], { kept }: Assessment): string[] {
  return unique(sources.map((row) => row.entitlement_id)).filter((id) => !kept.has(id));
}
