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

/** An empty database on the server, dropped with the stack. */
export async function createDatabase(serverUrl, stack) {
  const name = `tenure_test_${randomBytes(6).toString('hex')}`;
  await query(serverUrl, `CREATE DATABASE ${name}`);
  stack.defer(() => query(serverUrl, `DROP DATABASE ${name} WITH (FORCE)`));
  return Object.assign(new URL(serverUrl), { pathname: `/${name}` }).href;
}
