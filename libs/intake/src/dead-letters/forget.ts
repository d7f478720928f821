import { externalIdClaim } from '@tenure/lifecycle/contract';
import type { Transaction } from '@tenure/platform/database';
import { Claims, type Keyring } from '@tenure/platform/event-store';
import { recordData } from '@tenure/platform/http';
import { DomainError, runsOf, unsealJson } from '@tenure/platform/runtime';
import { isObject } from '@tenure/rules';
import { DeadLetterRow, type DeadLetter } from './dead-letters';

/** Null if the letter is too broken to say. */
function personIn({ value }: DeadLetter): string | null {
  try {
    const event = recordData(Buffer.from(value));
    const id = isObject(event) ? event.person_id : null;
    return typeof id === 'string' || typeof id === 'number' ? String(id).trim() : null;
  } catch (error) {
    if (error instanceof DomainError) return null;
    throw error;
  }
}

/** A letter may be older than its person's identity, so they are matched only now, by the tombstone's hashed key. */
export async function forgetDeadLetters(tx: Transaction, keyring: Keyring, userIds: string[]): Promise<void> {
  const { dataKey, hashKey } = await keyring.tenantKeys(tx);
  const all = await tx.sql<{ id: string }>('SELECT id FROM dead_letters');
  for (const run of runsOf(
    all.map(({ id }) => id),
    200,
  )) {
    const letters = (await tx.findAll(DeadLetterRow, 'id', run)).flatMap(({ id, sealed }) => {
      const person = personIn(unsealJson(dataKey, sealed, id) as DeadLetter);
      return person === null ? [] : { id, claim: externalIdClaim(person) };
    });
    const claims = new Claims(tx, hashKey);
    await claims.load(letters.map(({ claim }) => claim));
    const theirs = letters.filter(({ claim }) => userIds.includes(claims.holder(claim) ?? ''));
    await tx.deleteAll(
      DeadLetterRow,
      'id',
      theirs.map(({ id }) => id),
    );
  }
}
