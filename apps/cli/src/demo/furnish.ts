import { setTimeout as pause } from 'node:timers/promises';
import { DAY, DomainError, isoTime, present } from '@tenure/platform/runtime';
import { ApiClient } from '../client/api-client';
import type { Person } from '../client/people';
import type { Ensure } from './load-sample';

interface Leaver {
  user_id: string;
  steps: { application_id: string; sequence: number }[];
}

/** What a load that was cut short has done already is refused, which does no harm. */
export function once(request: Promise<unknown>): Promise<unknown> {
  return request.catch((error: unknown) => {
    if (!(error instanceof DomainError) || error.kind === 'unavailable') throw error;
  });
}

/** As the applications' own consumers would. The last leaver is left open, so that there is one to look at. */
async function reportRemovals(client: ApiClient): Promise<void> {
  const leavers = await client.all<Person>('/users?state=deactivated');
  for (const { id } of leavers.slice(0, -1)) {
    const read = (): Promise<Leaver> => client.get(`/governance/users/${id}/offboarding`);
    for (let tries = 0; tries < 100 && (await read()).steps.length === 0; tries++) await pause(100);
    const results = (await read()).steps.map(({ application_id, sequence }) => ({
      user_id: id,
      application_id,
      sequence,
      status: 'applied',
    }));
    await client.post('/provisioning/results', { results });
  }
}

/** Gives every page of the console something to show. Nothing here connects to another system. */
export async function furnish(client: ApiClient, ensure: Ensure, entitlement: (name: string) => string): Promise<void> {
  const staff = await client.all<Person>('/users?state=active&department=Engineering');
  const [lead, second, third] = [0, 1, 2].map((index) => present(staff[index], 'an engineer').id);
  const inDays = (days: number): string => isoTime(Date.now() + days * DAY).slice(0, 10);
  const grant = (name: string, target_type: string, target_id: string | undefined, more = {}): Promise<unknown> =>
    once(
      client.post('/governance/assignments', { entitlement_id: entitlement(name), target_type, target_id, ...more }),
    );

  await reportRemovals(client);
  const engineering = await ensure('/groups', { display_name: 'Platform' });
  const onCall = await ensure('/groups', { display_name: 'On call', parent_id: engineering });
  await client.post(`/groups/${onCall}/members`, { member_ids: staff.slice(0, 6).map(({ id }) => id) });
  await grant('code/deploy', 'group', onCall);
  await grant('crm/export', 'user', lead, { expires_at: inDays(10), justification: 'For the migration' });
  const role = await ensure('/governance/roles', {
    name: 'Sales analyst',
    entitlement_ids: ['crm/agent', 'crm/export'].map(entitlement),
  });
  await once(client.post(`/governance/roles/${role}/assignments/${String(second)}`, {}));
  await ensure('/governance/sod-rules', {
    name: 'Enter or approve',
    severity: 'high',
    first_entitlement_id: entitlement('ledger/enter'),
    second_entitlement_id: entitlement('ledger/approve'),
  });
  await grant(
    'code/deploy',
    'nhi',
    await ensure('/nhi', {
      type: 'service_account',
      name: 'Release pipeline',
      owner_id: lead,
      backup_owner_id: second,
      risk_level: 'high',
    }),
  );
  await ensure('/nhi', { type: 'agent', name: 'Support triage', owner_id: third, expires_at: inDays(90) });
  await ensure('/nhi/tools', { name: 'search-tickets' });
  const owned = {
    apps: ['Calibration portal', 'Status page'],
    workflows: ['Nightly export'],
    projects: ['Spectrometer firmware'],
  };
  await client.post('/assets/bulk', {
    assets: Object.entries(owned).flatMap(([type, names]) =>
      names.map((name) => ({ type, name, external_id: name, owner_id: lead })),
    ),
  });

  const states = await ensure('/governance/lifecycle/configs', { name: 'Staff' });
  await once(
    client.post(`/governance/lifecycle/configs/${states}/states`, {
      name: 'Notice period',
      access: 'keep',
      from: ['active'],
      to: ['deactivated'],
    }),
  );
  await once(
    client.post('/governance/lifecycle/scheduled', {
      object_id: third,
      target_state: 'suspended',
      scheduled_at: inDays(21),
      reason: 'Sabbatical',
    }),
  );
  const applicationOf = (name: string): Promise<string> => ensure('/governance/applications', { name });
  const heads = await client.all<Person>('/users?state=active&sort=name&q=Alder');
  for (const [index, { id }] of (await client.all<Person>('/governance/applications')).entries())
    await client.send('PATCH', `/governance/applications/${id}`, { owner_id: heads[index]?.id });
  await client.post(
    '/imports?source=contractors',
    new Blob(['Employee ID,Full Name,Email,Dept,Location\nC1,Noor Aspen,noor@larkspur.example,Workshop,Leeds\n']),
  );
  await ensure('/connectors', {
    name: 'Ledger, by hand',
    connector_type: 'manual',
    application_id: await applicationOf('ledger'),
  });
  await ensure('/directories', {
    name: 'Okta (switched off)',
    provider: 'okta',
    enabled: false,
    config: { base_url: 'https://okta.larkspur.example' },
    credentials: { token: 'made-up' },
  });
  await client.post('/hr-events', {
    events: [
      {
        id: 'typo',
        source: 'sample-hr',
        type: 'mover',
        person_id: '1020',
        effective_at: '2026-02-30',
        attributes: { location: 'Lisbon' },
      },
    ],
  });

  const office = await ensure('/governance/birthright-policies', { name: 'Toronto office' });
  await once(client.post(`/governance/birthright-policies/${office}/disable`, {}));
}
