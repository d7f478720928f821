import { present, unique } from '@tenure/platform/runtime';
import type { ApiClient } from '../client/api-client';
import { POLICIES, sampleHistory } from './sample-company';

interface Named {
  id: string;
}

/** Through the public API, and skipping what is there, so that a load which was cut short can go on. */
export async function loadSample(client: ApiClient): Promise<void> {
  const ensure = async (path: string, body: { name: string }): Promise<string> => {
    const { items } = await client.get<{ items: Named[] }>(`${path}?name=${encodeURIComponent(body.name)}`);
    return (items[0] ?? (await client.post<Named>(path, body))).id;
  };
  const ids = new Map<string, string>();
  for (const name of unique(POLICIES.flatMap(({ entitlements }) => entitlements))) {
    const application_id = await ensure('/governance/applications', { name: name.slice(0, name.indexOf('/')) });
    const entitlement = { name, application_id, risk_level: name.startsWith('ledger') ? 'high' : 'low' };
    ids.set(name, await ensure('/governance/entitlements', entitlement));
  }
  for (const { entitlements, ...rest } of POLICIES) {
    const policy = { ...rest, entitlement_ids: entitlements.map((name) => present(ids.get(name), name)) };
    await ensure('/governance/birthright-policies', policy);
  }
  await client.post('/hr-events', { events: sampleHistory(Date.now()) });
}
