import type { Transaction } from '@tenure/platform/database';
import { unique } from '@tenure/platform/runtime';
import { grantKey, type Holder, type RuleBook } from '@tenure/rules';
import { AssignmentRow, sourceOf } from '../access/assignments.projection';
import { entitlementsIn, hasTermsOf, isGivenByName, isInGrace, sourceFrom } from '../access/source';
import { presentLinks } from '../links/links.projection';
import { asHolder, type Subject } from './employed-people';

export interface Assessment {
  userId: string;
  holder: Holder;
  /** The rules give something that is missing, or give it on other terms. */
  gains: boolean;
  /** Sources that the policies and roles no longer give, and whose removal has yet to start. */
  unwanted: AssignmentRow[];
  /** Entitlements that stay whatever becomes of those. */
  kept: Set<string>;
}

function keyOf(row: AssignmentRow): string {
  return grantKey({ originId: row.origin_id, entitlementId: row.entitlement_id });
}

/**
 * Compares the read models with the rules, so that only the streams of those affected need be loaded.
 * @param then the rules just after the change in question: what only a later change removes is left to that one
 */
export async function assess(tx: Transaction, subjects: Subject[], now: RuleBook, then = now): Promise<Assessment[]> {
  const ids = subjects.map(({ id }) => id);
  const held = Map.groupBy(await tx.findAll(AssignmentRow, 'user_id', ids), (row) => row.user_id);
  const links = await presentLinks(tx, ids);
  const asOf = Date.now();
  return subjects.map((subject) => {
    const rows = held.get(subject.id) ?? [];
    const byKey = new Map(rows.map((row) => [keyOf(row), sourceOf(row)]));
    const holder = asHolder(subject, links.get(subject.id));
    const wanted = now.grants(holder, asOf);
    const wantedThen = then === now ? wanted : then.grants(holder, asOf);
    const ruled = rows.filter(
      (row) => (row.source === 'birthright' || row.source === 'role') && !isInGrace(sourceOf(row)),
    );
    return {
      userId: subject.id,
      holder,
      gains: [...wanted].some(([key, grant]) => !hasTermsOf(byKey.get(key), sourceFrom(grant, '', asOf))),
      unwanted: ruled.filter((row) => !wanted.has(keyOf(row)) && !wantedThen.has(keyOf(row))),
      kept: entitlementsIn([...wanted.values(), ...rows.map(sourceOf).filter(isGivenByName)]),
    };
  });
}

export function lostWith(sources: AssignmentRow[], { kept }: Assessment): string[] {
  return unique(sources.map((row) => row.entitlement_id)).filter((id) => !kept.has(id));
}
