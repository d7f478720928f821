import { randomBytes } from 'node:crypto';
import { newId } from '@tenure/platform/runtime';
import { createDatabase } from '@tenure/platform/testing';
import pg from 'pg';

const PEOPLE_A_TRANSACTION = 500;

/** People a second for bare SQL: a 1 KB event row and eight assignment rows each, with the statements made beforehand. */
export async function sqlFloor(postgres, people, stack) {
  const client = new pg.Client(await createDatabase(postgres, stack));
  await client.connect();
  await client.query(`
    CREATE TABLE events (stream_id uuid, revision integer, data text NOT NULL, PRIMARY KEY (stream_id, revision));
    CREATE TABLE assignments (user_id uuid, entitlement_id uuid, PRIMARY KEY (user_id, entitlement_id))`);
  const entitlements = Array.from({ length: 8 }, () => newId());
  const transactions = Array.from({ length: people / PEOPLE_A_TRANSACTION }, () => {
    const ids = Array.from({ length: PEOPLE_A_TRANSACTION }, () => newId());
    const list = (values) => `{${values.join()}}`;
    return [
      {
        name: 'events',
        text: 'INSERT INTO events SELECT id, 1, data FROM unnest($1::uuid[], $2::text[]) AS given (id, data)',
        values: [list(ids), list(ids.map(() => randomBytes(512).toString('hex')))],
      },
      {
        name: 'assignments',
        text: 'INSERT INTO assignments SELECT * FROM unnest($1::uuid[], $2::uuid[])',
        values: [list(ids.flatMap((id) => entitlements.map(() => id))), list(ids.flatMap(() => entitlements))],
      },
    ];
  });
  const start = performance.now();
  for (const statements of transactions) {
    for (const statement of ['BEGIN', ...statements, 'COMMIT']) await client.query(statement);
  }
  const seconds = (performance.now() - start) / 1000;
  await client.end();
  return people / seconds;
}
