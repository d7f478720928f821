import { freePort } from '@tenure/platform/servers';
import { Deployment, eventually, Tenant } from '@tenure/platform/testing';
import { DAY, embedded, fromNow, postgres, suiteStack } from '../servers';
import { mailServer } from '../systems/mail-server';

const stack = suiteStack();
const NAME = '<img src=x>\r\nBcc: other@example.com {{url}}';

it('waits out a mail server that is down, delaying no revocation, and sends each kind as the tenant has set it up', async () => {
  const port = await freePort();
  const deployment = await Deployment.start(stack, { postgres, env: { TENURE_SMTP_URL: `smtp://127.0.0.1:${port}` } });
  const tenant = await Tenant.provision(deployment.url, { admin_email: 'admin@example.com' });
  await tenant.send('PATCH', '/mail/settings', { from_name: 'Made-up IT', footer: 'Ask the <help desk>.' });
  await tenant.send('PATCH', '/mail/templates', { kind: 'welcome_back', subject: 'Good to see you, {{name}}' });
  await tenant.send('PATCH', '/mail/templates', { kind: 'new_owner', enabled: false });
  expect(await tenant.refusal('PATCH', '/mail/templates', { kind: 'alert', body: '{{password}}' })).toBe(
    '400 invalid_input',
  );

  const [boss, quiet] = [await tenant.user(), await tenant.user()];
  const user = await tenant.user({}, { display_name: NAME, manager_id: boss.id });
  await tenant.grant(user, 'app/use');
  await tenant.asset(user, 'apps');
  await tenant.archive(user, { assetAction: 'transfer-to-manager' });
  await eventually(async () =>
    expect(await tenant.all('/mail/outbox')).toMatchObject(
      Array(2).fill({ status: 'waiting', error: expect.any(String) }),
    ),
  );
  expect(await tenant.commanded(user)).toEqual([]);

  const received = mailServer(stack, port);
  await tenant.post(`/api/v1/users/${user.id}/unarchive`);
  await tenant.post('/activity', { events: [{ user_id: quiet.id, at: fromNow(-400 * DAY) }] });
  await tenant.configure({ inactivity_days: 365 });
  await tenant.import('employee_id,email\n1,one@example.com\n', 'source=hr&mode=full');
  expect((await tenant.import('employee_id,email\n', 'source=hr&mode=full')).status).toBe('held');
  await tenant.post('/mail/summary');

  const flat = NAME.replace('\r\n', ' ');
  await eventually(() =>
    expect(received.map(({ to, subject }) => `${to} ${subject}`).sort()).toEqual(
      [
        `${user.email} Your access at Made-up Ltd has ended`,
        `${user.email} Good to see you, ${flat}`,
        `${boss.email} ${flat} has left Made-up Ltd`,
        `${quiet.email} Your access at Made-up Ltd is about to end`,
        'admin@example.com Tenure needs you at Made-up Ltd',
        'admin@example.com Joiners and leavers at Made-up Ltd',
      ].sort(),
    ),
  );
  for (const { html, bcc, from } of received) {
    expect([bcc, from.value[0].name, /<img src=x|<help/.test(html)]).toEqual([undefined, 'Made-up IT', false]);
  }
});

it("fills users' text in once, and its own address into the subject too", async () => {
  const tenant = await Tenant.provision(embedded.url, { organization_name: '{{name}} Ltd' });
  const template = { subject: '{{name}} at {{url}}', body: '{{name}}/{{organization}}/{{url}}' };
  await tenant.send('PATCH', '/mail/templates', { kind: 'deactivated', ...template });
  await tenant.become(await tenant.user({}, { display_name: '{{url}}.example $&' }), 'deactivated');
  await eventually(async () =>
    expect(await tenant.all('/mail/outbox')).toMatchObject([
      { subject: `{{url}}.example $& at ${embedded.url}`, body: `{{url}}.example $&/{{name}} Ltd/${embedded.url}` },
    ]),
  );
});

it('shows no unsent link at a gateway that lacks the SMTP address, if the provisioning service has it', async () => {
  const deployment = await Deployment.start(stack, { postgres });
  const tenant = await Tenant.provision(deployment.url);
  await tenant.post(`/users/${(await tenant.user()).id}/invitation`);
  expect(await tenant.all('/mail/outbox')).toMatchObject([{ body: expect.stringContaining('token=') }]);

  const env = {
    TENURE_DATABASE_URL: deployment.env.TENURE_DATABASE_URL,
    TENURE_SMTP_URL: `smtp://127.0.0.1:${await freePort()}`,
  };
  await Deployment.start(stack, { postgres, env });
  expect(await tenant.all('/mail/outbox')).toMatchObject([
    { status: 'waiting', body: expect.not.stringContaining('token=') },
  ]);
});
