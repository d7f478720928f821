import { ToolUse, type IdentityType } from '@tenure/lifecycle/contract';
import { Transaction } from '@tenure/platform/database';
import { DAY, unique } from '@tenure/platform/runtime';
import { entitlements } from '@tenure/policies/contract';
import type { State } from '@tenure/rules';
import type { RiskLevel } from '../cases/org-chart';
import { PEER_GROUP, Peers } from '../cases/peers';
import { BASELINE_DAYS } from './tool-baseline';

export interface Held {
  id: string;
  risk_level: RiskLevel;
  peers: number;
  peers_holding: number;
}

/** All that an identity's score and assessment are made of. */
export interface RiskFacts {
  id: string;
  type: IdentityType;
  state: State;
  created_at: string;
  held: Held[];
  /** When the oldest password or key that still works was made. */
  credential_at: string | null;
  last_active_at: string | null;
  /** SoD rules of which it holds both sides. */
  violations: number;
  exempted: number;
  tool_uses: Pick<ToolUse, 'tool_id' | 'day' | 'count'>[];
}

type Row = Omit<RiskFacts, 'held'> & { peer_group: string; entitlement_ids: string[] };

const FACTS = `
  SELECT id, type, base_state AS state, created_at, ${PEER_GROUP} AS peer_group, entitlement_ids, violations, exempted,
         (SELECT greatest(last_active_at, CASE WHEN breaks > 0 THEN signs_in_since END) FROM activity WHERE user_id = users.id) AS last_active_at,
         least((SELECT set_at FROM passwords WHERE id = users.id),
               (SELECT min(created_at) FROM api_keys WHERE user_id = users.id AND revoked_at IS NULL
                  AND coalesce(expires_at > now(), true) AND created_at >= signs_in_since)) AS credential_at,
         (SELECT coalesce(jsonb_agg(jsonb_build_object('tool_id', tool_id, 'day', day, 'count', count)), '[]')
          FROM tool_uses WHERE user_id = users.id AND day >= $2) AS tool_uses
  FROM users,
       LATERAL (SELECT ARRAY(SELECT DISTINCT entitlement_id FROM assignments WHERE user_id = users.id) AS entitlement_ids OFFSET 0) AS held,
       LATERAL (SELECT count(*)::integer AS violations,
                       count((SELECT 1 FROM links WHERE user_id = users.id AND target_id = rule.id AND ended_at IS NULL))::integer AS exempted
                FROM sod_rules AS rule WHERE status = 'active' AND deleted_at IS NULL
                  AND ARRAY[first_entitlement_id, second_entitlement_id] <@ entitlement_ids) AS sod
  WHERE id = wanted.value OFFSET 0`;

export async function riskFactsOf(tx: Transaction, ids: string[]): Promise<RiskFacts[]> {
  const since = Math.floor(Date.now() / DAY) - BASELINE_DAYS - 1;
  const rows = await tx.sql<Row>(
    `SELECT found.* FROM unnest($1::uuid[]) AS wanted (value), LATERAL (${FACTS}) AS found`,
    [ids, since],
  );
  const catalogue = await tx.findAll(
    entitlements.table,
    'id',
    unique(rows.flatMap(({ entitlement_ids }) => entitlement_ids)),
  );
  const levels = new Map(catalogue.map(({ id, risk_level }) => [id, risk_level]));
  const peers = catalogue.length === 0 ? new Peers(new Map()) : await Peers.of(tx);
  return rows.map(({ peer_group, entitlement_ids, ...facts }) => ({
    ...facts,
    held: entitlement_ids.map((id) => ({ id, risk_level: levels.get(id) ?? 'low', ...peers.around(peer_group, id) })),
  }));
}
