import { conflict, isId, notFound, runsOf, unique } from '@tenure/platform/runtime';
import { ApiClient } from './api-client';

export interface Person {
  id: string;
  state: string;
  email: string | null;
  external_id: string | null;
  display_name: string | null;
  attributes: Record<string, unknown>;
  left_at: string | null;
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

interface Named {
  id: string;
  name: string;
}

export async function findDirectory(client: ApiClient, name: string): Promise<Named> {
  const [found, other] = (await client.all<Named>('/directories')).filter((each) =>
    [each.name, each.id].includes(name),
  );
  if (found === undefined) throw notFound(`directory: ${name}`);
  if (other !== undefined) throw conflict('ambiguous', `Several are named ${name}. Give the id.`);
  return found;
}

/** By its name or id, or as APPLICATION/NAME, since many applications have an "admin". */
export async function findEntitlement(client: ApiClient, name: string): Promise<Named> {
  const applications = new Map(
    (await client.all<Named>('/governance/applications')).map((each) => [each.id, each.name]),
  );
  const all = (await client.all<Named & { application_id: string }>('/governance/entitlements')).map((each) => ({
    ...each,
    fullName: `${applications.get(each.application_id) ?? ''}/${each.name}`,
  }));
  const matches = all.filter((each) => [each.name, each.id, each.fullName].includes(name));
  const [found, other] = matches;
  if (found === undefined) throw notFound(`entitlement: ${name}`);
  if (other === undefined) return found;
  const choices = matches.map(({ id, fullName }) => (fullName === name ? id : printable(fullName)));
  throw conflict('ambiguous', `Several are named ${name}. Give one of ${choices.sort().join(', ')}.`);
}
