import { ApiClient } from '../client/api-client';
import type { Person } from '../client/people';
import { once } from './furnish';
import type { Ensure } from './load-sample';

/** A request, a campaign under way, a risk policy, and a pattern for mining to find. */
export async function govern(client: ApiClient, ensure: Ensure, entitlement: (name: string) => string): Promise<void> {
  const support = await client.all<Person>('/users?state=active&department=Support');
  for (const { id: target_id } of support.slice(1))
    for (const name of ['crm/export', 'ledger/enter'])
      await once(
        client.post('/governance/assignments', { entitlement_id: entitlement(name), target_type: 'user', target_id }),
      );
  for (const [name, risk_level] of [
    ['code/deploy', 'high'],
    ['crm/export', 'medium'],
    ['ledger/approve', 'critical'],
  ] as const)
    await client.send('PATCH', `/governance/entitlements/${entitlement(name)}`, { risk_level });
  await once(
    client.post('/governance/access-requests', {
      user_id: support[0]?.id,
      entitlement_id: entitlement('crm/export'),
      justification: 'I now send the monthly customer report.',
    }),
  );
  await ensure('/governance/risk-policies', { name: 'Review high scores', threshold: 50, action: 'review' });
  await ensure('/governance/certification-campaigns', {
    name: 'Finance, every quarter',
    scope: 'department',
    department: 'Finance',
    repeat_every_days: 91,
  });
}
