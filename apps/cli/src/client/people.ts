import { conflict, isId, notFound, runsOf, unique } from '@tenure/platform/runtime';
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

export async function namesOf(client: ApiClient, ids: string[]): Promise<Map<string, string>> {
  const names = new Map<string, string>();
  for (const run of runsOf(unique(ids), 100)) {
    const { items } = await client.get<{ items: { id: string; name: string }[] }>(`/names?limit=100&ids=${run.join()}`);
    for (const { id, name } of items) names.set(id, name);
  }
  return names;
}

/** Anything that has a name, such as an entitlement or a directory. */
export async function findNamed(client: ApiClient, path: string, name: string): Promise<{ id: string; name: string }> {
  const [found, other] = (await client.all<{ id: string; name: string }>(path)).filter(
    (each) => each.name === name || each.id === name,
  );
  if (found === undefined) throw notFound(`name under ${path}: ${name}`);
  if (other !== undefined) throw conflict('ambiguous', `Several are named ${name}. Give the id.`);
  return found;
}
