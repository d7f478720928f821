import { setTimeout as pause } from 'node:timers/promises';
import { DomainError, SECOND } from '@tenure/platform/runtime';
import { ApiClient, type Operation } from './api-client';
import { isSettled, type Offboarding } from './offboarding';
import { findDirectory, findEntitlement, findPerson, type Person } from './people';

// What the command line and the MCP server both ask.

interface Held {
  entitlement_name: string;
  status: string;
  revoke_at: string | null;
  sources: { type: string; name: string | null }[];
}

export interface Account {
  connector_name: string;
  name: string | null;
  enabled: boolean;
  gone: boolean;
  lost: boolean;
  groups: string[] | null;
  observed_at: string;
}

export interface Portrait {
  person: Person;
  access: Held[];
  assets: Record<string, number>;
  /** Null if the key may not read them. */
  accounts: Account[] | null;
  /** Null if they have not left, or the key may not read it. */
  offboarding: Offboarding | null;
}

/** In seconds, how long connectors get before a new leaver's offboarding is shown as it stands. */
export const USUAL_WAIT = 10;

/** A key that may read or archive people need not be one that may read about targets. */
function ifPermitted<Result>(request: Promise<Result>): Promise<Result | null> {
  return request.catch((error: unknown) => {
    if (error instanceof DomainError && error.code === 'forbidden') return null;
    throw error;
  });
}

export function offboardingOf(client: ApiClient, { id }: Person): Promise<Offboarding> {
  return client.get(`/governance/users/${id}/offboarding`);
}

/** Of someone who has just been archived. Null if it cannot be read, which must not make the archiving look failed. */
export async function awaitOffboarding(
  client: ApiClient,
  person: Person,
  seconds: number,
): Promise<Offboarding | null> {
  for (const deadline = Date.now() + seconds * SECOND; ; await pause(100)) {
    const offboarding = await offboardingOf(client, person).catch(() => null);
    if (offboarding === null || isSettled(offboarding) || Date.now() >= deadline) return offboarding;
  }
}

/** With those that Tenure can reach no longer, since they may still work. */
async function accountsOf(client: ApiClient, { id }: Person): Promise<Account[]> {
  const path = `/accounts?user_id=${id}`;
  return [...(await client.all<Account>(path)), ...(await client.all<Account>(`${path}&lost=true`))];
}

export async function portraitOf(client: ApiClient, who: string): Promise<Portrait> {
  const person = await findPerson(client, who);
  const { entitlements: access } = await client.get<{ entitlements: Held[] }>(
    `/governance/users/${person.id}/effective-access`,
  );
  return {
    person,
    access,
    assets: (await client.get<Portrait>(`/api/v1/users/${person.id}/assets`)).assets,
    accounts: await ifPermitted(accountsOf(client, person)),
    offboarding: person.left_at === null ? null : await ifPermitted(offboardingOf(client, person)),
  };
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
