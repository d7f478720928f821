import { BEFORE_ALL_IDS } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';
import { type Holder, Person, type State } from '@tenure/rules';
import { linkOf, type LinkRow } from '../links/links.projection';
import { EMPLOYED } from '../timeline/states';
import type { UserRow } from '../users/users.projection';

const EMPLOYED_PEOPLE = `users WHERE base_state = ANY ($1) AND type = 'person'`;

export type Subject = Pick<UserRow, 'id' | 'type' | 'state' | 'attributes'>;

export type Employee = Omit<Subject, 'type'>;

export function personOf({ attributes, state }: Employee): Person {
  return new Person(attributes, state);
}

export function asHolder(subject: Subject, links: LinkRow[] = []): Holder {
  return { person: subject.type === 'person' ? personOf(subject) : null, links: links.map(linkOf) };
}

export function subjectsAfter(tx: Transaction, states: State[], id: string | null, limit: number): Promise<Subject[]> {
  return tx.sql(
    'SELECT id, type, state, attributes FROM users WHERE id > $1 AND base_state = ANY ($2) ORDER BY id LIMIT $3',
    [id ?? BEFORE_ALL_IDS, states, limit],
  );
}

/** Everyone whom policies apply to, in pages. Postgres reads the next while the caller works on one. */
export async function* everyoneEmployed(tx: Transaction): AsyncGenerator<Employee[]> {
  await tx.sql(`DECLARE employed NO SCROLL CURSOR FOR SELECT id, state, attributes FROM ${EMPLOYED_PEOPLE}`, [
    EMPLOYED,
  ]);
  const fetch = (): Promise<Employee[]> => tx.sql('FETCH 5000 FROM employed');
  for (let people = await fetch(); people.length > 0;) {
    const next = fetch();
    // If the caller throws, nobody waits for it.
    next.catch(() => undefined);
    yield people;
    people = await next;
  }
  await tx.sql('CLOSE employed');
}

export function countEmployed(tx: Transaction): Promise<number> {
  return tx.count(EMPLOYED_PEOPLE, [EMPLOYED]);
}
