import type { Transaction } from '@tenure/platform/database';
import type { Attributes } from '@tenure/rules';
import { EMPLOYED } from '../timeline/states';

export interface EmployedPerson {
  id: string;
  attributes: Attributes;
}

const BEFORE_ALL = '00000000-0000-0000-0000-000000000000';

/** The next people whom policies apply to. */
export function employedAfter(tx: Transaction, id: string | null, limit: number): Promise<EmployedPerson[]> {
  return tx.sql('SELECT id, attributes FROM users WHERE id > $1 AND state = ANY ($2) ORDER BY id LIMIT $3', [
    id ?? BEFORE_ALL,
    EMPLOYED,
    limit,
  ]);
}

export async function* everyoneEmployed(tx: Transaction): AsyncGenerator<EmployedPerson[]> {
  let people = await employedAfter(tx, null, 5000);
  for (let last = people.at(-1); last !== undefined; last = people.at(-1)) {
    yield people;
    people = await employedAfter(tx, last.id, 5000);
  }
}

export async function countEmployed(tx: Transaction): Promise<number> {
  const [row] = await tx.sql<{ count: number }>('SELECT count(*)::integer FROM users WHERE state = ANY ($1)', [
    EMPLOYED,
  ]);
  return row?.count ?? 0;
}
