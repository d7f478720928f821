import { schema } from '@tenure/platform/http';
import type { Conflict } from '@tenure/rules';

/** An entitlement that would not be granted, beside the one that keeps it back. */
export interface ShownConflict {
  rule_id: string;
  rule_name: string;
  entitlement_id: string;
  conflicting_entitlement_id: string;
}

export const CONFLICT_FIELDS = {
  rule_id: schema.id,
  rule_name: schema.text,
  entitlement_id: schema.id,
  conflicting_entitlement_id: schema.id,
};

export function showConflict({ rule, entitlementId, otherId }: Conflict): ShownConflict {
  return { rule_id: rule.id, rule_name: rule.name, entitlement_id: entitlementId, conflicting_entitlement_id: otherId };
}
