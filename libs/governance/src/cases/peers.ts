import { Transaction } from '@tenure/platform/database';

/** A person's peers are their department, and a machine identity's are those of its type. */
export const PEER_GROUP = `CASE type WHEN 'person' THEN 'department ' || upper(coalesce(attributes ->> 'department', '')) ELSE type END`;

/** A large tenant's counts are kept for so many times as long as they took. A small one's are always fresh. */
const KEPT_FOR = 30;
const LARGE = 20_000;
const counted = new Map<string, Peers>();

/** How common each entitlement is among peers. */
export class Peers {
  constructor(private readonly counts: Map<string, number>) {}

  static async of(tx: Transaction): Promise<Peers> {
    const { tenantId } = tx;
    const known = counted.get(tenantId);
    if (known !== undefined) return known;
    const start = performance.now();
    const rows = await tx.sql<{ key: string; count: number }>(
      `WITH employed AS MATERIALIZED (SELECT id, ${PEER_GROUP} AS peer_group FROM users WHERE base_state IN ('active', 'suspended'))
       SELECT peer_group AS key, count(*)::integer FROM employed GROUP BY 1
       UNION ALL
       SELECT entitlement_id || peer_group, count(*)::integer
       FROM employed, LATERAL (SELECT DISTINCT entitlement_id FROM assignments WHERE user_id = employed.id) AS held
       GROUP BY entitlement_id, peer_group`,
    );
    const peers = new Peers(new Map(rows.map(({ key, count }) => [key, count])));
    const took = performance.now() - start;
    if (rows.reduce((sum, { count }) => sum + count, 0) > LARGE) {
      counted.set(tenantId, peers);
      setTimeout(() => counted.delete(tenantId), took * KEPT_FOR).unref();
    }
    return peers;
  }

  /** For one who holds it, and who counts in neither figure. */
  around(group: string, entitlementId: string): { peers: number; peers_holding: number } {
    const others = (key: string): number => Math.max((this.counts.get(key) ?? 0) - 1, 0);
    return { peers: others(group), peers_holding: others(entitlementId + group) };
  }
}
