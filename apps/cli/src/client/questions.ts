import { ApiClient, type Operation } from './api-client';
import { findDirectory, findEntitlement, findPerson, type Person } from './people';

// What the command line and the MCP server both ask.

interface Held {
  entitlement_name: string;
  status: string;
  revoke_at: string | null;
  sources: { type: string; name: string | null }[];
}

export interface Portrait {
  person: Person;
  access: Held[];
  assets: Record<string, number>;
}

export async function portraitOf(client: ApiClient, who: string): Promise<Portrait> {
  const person = await findPerson(client, who);
  const { entitlements: access } = await client.get<{ entitlements: Held[] }>(
    `/governance/users/${person.id}/effective-access`,
  );
  return { person, access, assets: (await client.get<Portrait>(`/api/v1/users/${person.id}/assets`)).assets };
}

export interface Explanation {
  held: boolean;
  sources: { since: string; lapses_at: string | null; paths: { type: string; name: string | null }[][] }[];
  reasons: { message: string }[];
}

export async function explanationOf(client: ApiClient, who: string, entitlement: string): Promise<Explanation> {
  const [person, { id }] = [await findPerson(client, who), await findEntitlement(client, entitlement)];
  return client.get(`/governance/users/${person.id}/entitlements/${id}/why`);
}

export async function startSync(client: ApiClient, directory: string, full = false): Promise<Operation> {
  return client.post(`/directories/${(await findDirectory(client, directory)).id}/sync`, full ? { mode: 'full' } : {});
}
