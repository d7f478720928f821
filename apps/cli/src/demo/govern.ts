import { randomBytes } from 'node:crypto';
import { present } from '@tenure/platform/runtime';
import { ApiClient } from '../client/api-client';
import type { Person } from '../client/people';
import { once } from './furnish';
import type { Ensure } from './load-sample';

/** In their own session, since an admin cannot decide what they asked for on someone's behalf. */
async function askAs(client: ApiClient, tenant_id: string, { id, email }: Person, request: object): Promise<void> {
  const password = randomBytes(18).toString('base64url');
  await client.send('PATCH', `/users/${id}`, { password });
  const { access_token, refresh_token } = await client.post<{ access_token: string; refresh_token: string }>(
    '/auth/login',
    { tenant_id, email, password },
  );
  await once(client.withToken(access_token).post('/governance/access-requests', request));
  await client.post('/auth/logout', { refresh_token });
}

/** A request and reviews for the admin to decide, a risk policy, and a pattern for mining to find. */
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
  const admin = await client.get<{ id: string; tenant_id: string }>('/auth/me');
  const asker = present(support[0], 'someone in Support');
  const finance = await client.all<Person>('/users?state=active&department=Finance');
  for (const { id } of [asker, ...finance.slice(-2)])
    await client.send('PATCH', `/users/${id}`, { manager_id: admin.id });
  for (const name of ['mail/mailbox', 'chat/member'])
    await once(
      client.post('/governance/assignments', {
        entitlement_id: entitlement(name),
        target_type: 'user',
        target_id: admin.id,
      }),
    );
  await askAs(client, admin.tenant_id, asker, {
    entitlement_id: entitlement('crm/export'),
    justification: 'I now send the monthly customer report.',
  });
  await ensure('/governance/risk-policies', { name: 'Review high scores', threshold: 40, action: 'review' });
  await ensure('/governance/certification-campaigns', {
    name: 'Finance, every quarter',
    scope: 'department',
    department: 'Finance',
    repeat_every_days: 91,
  });
}
