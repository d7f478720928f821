import { isId, notFound } from '@tenure/platform/runtime';
import { ApiClient } from './api-client';

export interface Person {
  id: string;
  state: string;
  email: string | null;
  external_id: string | null;
  display_name: string | null;
  attributes: Record<string, unknown>;
}

/** By email address, employee id or Tenure's own id. */
export async function findPerson(client: ApiClient, who: string): Promise<Person> {
  for (const filter of ['email', 'external_id']) {
    const {
      items: [person],
    } = await client.get<{ items: Person[] }>(`/users?${filter}=${encodeURIComponent(who)}`);
    if (person !== undefined) return person;
  }
  if (!isId(who)) throw notFound(`person: ${who}`);
  return client.get(`/users/${who}`);
}

export function labelOf({ display_name, email, external_id, id }: Person): string {
  return printable(
    display_name === null ? (email ?? external_id ?? id) : `${display_name}${email === null ? '' : ` <${email}>`}`,
  );
}

/** A name must not be able to move the terminal's cursor. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, ' ');
}

export function describeAssets({ total, ...counts }: Record<string, number>): string {
  return (
    Object.entries(counts)
      .flatMap(([type, count]) => (count === 0 ? [] : `${count} ${printable(type)}`))
      .join(', ') || 'nothing'
  );
}
