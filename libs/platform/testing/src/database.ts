import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { eventually } from './eventually';

export async function query(url, text, parameters = []) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, parameters)).rows;
  } finally {
    await client.end();
  }
}

/** The tables in which a text occurs, in any column and also as bytes: what a search of a full dump would find. */
export async function tablesHolding(url, text) {
  const tables = await query(url, `SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1`);
  const searches = tables.map(
    ({ tablename }) =>
      `SELECT '${tablename}' AS name WHERE EXISTS (SELECT FROM ${tablename} AS t WHERE t::text ILIKE $1 OR t::text LIKE $2)`,
  );
  return (await query(url, searches.join(' UNION ALL '), [`%${text}%`, `%${Buffer.from(text).toString('hex')}%`]))
    .map(({ name }) => name)
    .sort();
}

/** The tables that a rebuild makes anew. */
export const READ_MODELS =
  `tenants user_roles delegated_roles api_keys applications entitlements birthright_policies lifecycle_configs tools groups group_assignments
  roles sod_rules links machines feed_records feed_terms file_mappings scim_mappings directories connectors oidc_providers mail_settings sign_in_policies
  audit_entries audit_sinks users assignments lifecycle_events lifecycle_actions desired_accounts access_snapshots timers scheduled_transitions tallies
  access_requests certification_campaigns certification_items governance_settings risk_policies security_assessments
  accounts account_keys target_groups proofs attestations`.split(/\s+/);

export async function digests(url, tables = READ_MODELS) {
  const each = tables.map(
    (table) =>
      `(SELECT count(*) || ' ' || coalesce(sum(hashtextextended(t::text, 0)::numeric), 0) FROM ${table} AS t) AS ${table}`,
  );
  return (await query(url, `SELECT ${each.join()}`))[0];
}

/** Until every projection has seen every event. */
export function projected(url, patience = undefined) {
  return eventually(
    async () =>
      assert.deepEqual(
        await query(
          url,
          'SELECT name FROM checkpoints, event_log WHERE position::bigint < last_position OR set_aside > 0',
        ),
        [],
      ),
    patience,
    200,
  );
}

/** An empty database on the server, dropped with the stack. */
export async function createDatabase(serverUrl, stack) {
  const name = `tenure_test_${randomBytes(6).toString('hex')}`;
  await query(serverUrl, `CREATE DATABASE ${name} TEMPLATE template0`);
  stack.defer(() => query(serverUrl, `DROP DATABASE ${name} WITH (FORCE)`));
  return Object.assign(new URL(serverUrl), { pathname: `/${name}` }).href;
}
