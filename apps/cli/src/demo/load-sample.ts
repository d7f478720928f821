import { present, unique } from '@tenure/platform/runtime';
import type { ApiClient } from '../client/api-client';
import { furnish } from './furnish';
import { govern } from './govern';
import { POLICIES, sampleHistory } from './sample-company';

interface Named {
  id: string;
  name?: string;
  display_name?: string;
}

/** Answers the id of what has that name, and makes it if there is none. */
export type Ensure = (path: string, body: Omit<Named, 'id'> & Record<string, unknown>) => Promise<string>;

export function ensuring(client: ApiClient): Ensure {
  return async (path, body) => {
    const known = (await client.all<Named>(path)).find(
      (each) => (each.name ?? each.display_name) === (body.name ?? body.display_name),
    );
    return (known ?? (await client.post<Named>(path, body))).id;
  };
}

/** Through the public API, and skipping what is there, so that a load which was cut short can go on. */
export async function loadSample(client: ApiClient): Promise<void> {
  const ensure = ensuring(client);
  const ids = new Map<string, string>();
  for (const name of unique([...POLICIES.flatMap(({ entitlements }) => entitlements), 'code/deploy', 'crm/export'])) {
    const application_id = await ensure('/governance/applications', { name: name.slice(0, name.indexOf('/')) });
    const entitlement = { name, application_id, risk_level: name.startsWith('ledger') ? 'high' : 'low' };
    ids.set(name, await ensure('/governance/entitlements', entitlement));
  }
  for (const { entitlements, ...rest } of POLICIES) {
    const policy = { ...rest, entitlement_ids: entitlements.map((name) => present(ids.get(name), name)) };
    await ensure('/governance/birthright-policies', policy);
  }
  await client.post('/hr-events', { events: sampleHistory(Date.now()) });
  await furnish(client, ensure, (name) => present(ids.get(name), name));
  await govern(client, ensure, (name) => present(ids.get(name), name));
}
