import { raiseAlert } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';

export interface Violation {
  id: string;
  rule_id: string;
  rule_name: string;
  severity: string;
  user_id: string;
  first_entitlement_id: string;
  second_entitlement_id: string;
  status: 'active' | 'exempted';
  exemption_id: string | null;
  /** Since when both have been held under the rule. */
  detected_at: string;
}

/** Worked out from what people hold whenever it is read, so that it is never stale. */
export const VIOLATIONS = `(
  SELECT md5(rule.id::text || pair.user_id::text)::uuid AS id, rule.id AS rule_id, rule.name AS rule_name, severity, pair.user_id,
         first_entitlement_id, second_entitlement_id, exemption.id AS exemption_id,
         CASE WHEN exemption.id IS NULL THEN 'active' ELSE 'exempted' END AS status,
         greatest(rule.created_at, pair.since) AS detected_at
  FROM sod_rules AS rule
  CROSS JOIN LATERAL (
    SELECT user_id, max(since) AS since
    FROM (SELECT user_id, min(created_at) AS since FROM assignments
          WHERE entitlement_id = ANY (ARRAY[first_entitlement_id, second_entitlement_id]) GROUP BY user_id, entitlement_id) AS held
    GROUP BY user_id HAVING count(*) = 2) AS pair
  LEFT JOIN links AS exemption
    ON target_id = rule.id AND exemption.user_id = pair.user_id AND ended_at IS NULL AND expires_at > now()
  WHERE rule.status = 'active' AND rule.deleted_at IS NULL
) AS violations`;

/** Raises an alert if the rule has any. */
export async function reportViolations(tx: Transaction, ruleId: string, operationId: string): Promise<number> {
  const count = await tx.count(`${VIOLATIONS} WHERE rule_id = $1 AND status = 'active'`, [ruleId]);
  if (count > 0) {
    const message = `An SoD rule has come into force that ${count} identities break already. They keep both entitlements.`;
    await raiseAlert(tx, { kind: 'sod_violation', message, operation_id: operationId });
  }
  return count;
}
