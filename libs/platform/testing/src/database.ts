import { randomBytes } from 'node:crypto';
import pg from 'pg';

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

/** An empty database on the server, dropped with the stack. */
export async function createDatabase(serverUrl, stack) {
  const name = `tenure_test_${randomBytes(6).toString('hex')}`;
  await query(serverUrl, `CREATE DATABASE ${name}`);
  stack.defer(() => query(serverUrl, `DROP DATABASE ${name} WITH (FORCE)`));
  return Object.assign(new URL(serverUrl), { pathname: `/${name}` }).href;
}
