import { RISK_LEVELS } from '@tenure/policies/contract';
import type { RiskLevel } from '../cases/org-chart';

/** What people can ask for. A role is not among it if anything that it gives is not. */
export const REQUESTABLE = `(
  WITH RECURSIVE lineage AS (
    SELECT id AS role_id, parent_role_id, entitlement_ids, parameters FROM roles WHERE requestable AND deleted_at IS NULL
    UNION ALL
    SELECT role_id, roles.parent_role_id, roles.entitlement_ids, roles.parameters FROM lineage JOIN roles ON roles.id = lineage.parent_role_id)
  SELECT 'entitlement' AS type, own.id, own.name, own.description, applications.name AS application_name, risk_level,
         ARRAY[own.id] AS entitlement_ids, '[]'::jsonb AS parameters
  FROM entitlements AS own JOIN applications ON applications.id = application_id WHERE requestable AND own.deleted_at IS NULL
  UNION ALL
  SELECT 'role', roles.id, roles.name, roles.description, NULL, levels[max(array_position(levels, risk_level))], array_agg(DISTINCT given.id),
         (SELECT coalesce(jsonb_agg(DISTINCT value), '[]') FROM lineage, jsonb_array_elements(lineage.parameters) WHERE role_id = roles.id)
  FROM lineage JOIN roles ON roles.id = role_id JOIN entitlements AS given ON given.id = ANY (lineage.entitlement_ids),
       (SELECT '{${RISK_LEVELS.join()}}'::text[]) AS known (levels)
  GROUP BY roles.id, roles.name, roles.description, levels HAVING bool_and(given.requestable)
) AS item`;

export interface Requestable {
  type: 'entitlement' | 'role';
  id: string;
  name: string;
  risk_level: RiskLevel;
  entitlement_ids: string[];
}

/** Columns on how the identity stands to an item. Access that is about to end can be asked for again. */
export function standingTo(userId: string): string {
  return `
    EXISTS (SELECT FROM assignments WHERE user_id = ${userId} AND entitlement_id = item.id AND expires_at IS NULL
            UNION ALL
            SELECT FROM links WHERE user_id = ${userId} AND links.type = 'role' AND target_id = item.id AND ended_at IS NULL
             AND expires_at IS NULL) AS held,
    EXISTS (SELECT FROM access_requests WHERE user_id = ${userId} AND status = 'pending' AND item.id IN (entitlement_id, role_id)) AS pending`;
}
