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
    const events = ids.map((id) => `('${id}', 1, '${randomBytes(512).toString('hex')}')`);
    const assignments = ids.flatMap((id) => entitlements.map((entitlement) => `('${id}', '${entitlement}')`));
    return `BEGIN; INSERT INTO events VALUES ${events.join()}; INSERT INTO assignments VALUES ${assignments.join()}; COMMIT`;
  });
  const start = performance.now();
  for (const transaction of transactions) await client.query(transaction);
  const seconds = (performance.now() - start) / 1000;
  await client.end();
  return people / seconds;
}
