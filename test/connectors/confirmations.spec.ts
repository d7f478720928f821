import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { createRemoteJWKSet, jwtVerify } from 'jose';
import { Webhook } from 'standardwebhooks';
import { Api, eventually, KafkaPeer, scratchDirectory, Tenant } from '@tenure/platform/testing';
import { onEachBus, suiteStack } from '../servers';
import { StandIn } from '../systems/stand-in';
import { ODD } from './conformance';

// Connectors that cannot read an account back, and applications with no connector at all.
onEachBus('confirmed offboarding', ({ shared, brokers }) => {
  const stack = suiteStack();
  let tenant, user, application_id;
  const receiver = () => Object.assign(new StandIn(), { answer: () => [202] }).start(stack);
  const leave = async () => {
    await tenant.become(user, 'deactivated');
    return eventually(async () => {
      const offboarding = await tenant.offboarding(user);
      expect(offboarding.steps).toContainEqual(expect.objectContaining({ status: 'unconfirmed' }));
      return offboarding;
    });
  };
  const report = async (sequence, status = 'applied') =>
    (await tenant.post('/provisioning/results', { results: [{ user_id: user.id, application_id, sequence, status }] }))
      .results[0].status;

  beforeEach(async () => {
    tenant = await Tenant.provision(shared.url);
    await tenant.policy('Sales', { department: 'Sales' }, ['app/use']);
    user = await tenant.user({ department: 'Sales' }, { display_name: ODD });
    application_id = tenant.applications.get('app');
    await eventually(async () => expect(await tenant.commanded(user)).toEqual(['app/use']));
  });

  it('stays unconfirmed until the very command is reported as applied', async () => {
    expect(await tenant.refusal('GET', `/governance/users/${user.id}/offboarding`)).toBe('404 not_found');
    const [{ sequence }] = (await leave()).steps;
    const after = async (...result) => [await report(...result), (await tenant.offboarding(user)).status];
    expect(await after(sequence - 1)).toEqual(['recorded', 'in_progress']);
    expect(await after(sequence + 1)).toEqual(['rejected', 'in_progress']);
    expect(await after(sequence, 'failed')).toEqual(['recorded', 'needs_attention']);
    expect(await after(sequence)).toEqual(['recorded', 'verified']);
    expect((await tenant.offboarding(user)).seconds_to_verified).toBeGreaterThan(0);
    await tenant.become(user, 'active');
    expect((await leave()).status).toBe('in_progress');
  });

  it('needs attention past the deadline, and alerts', async () => {
    await tenant.configure({ offboarding_deadline_minutes: 0 });
    expect((await leave()).status).toBe('needs_attention');
    await eventually(async () =>
      expect((await tenant.get('/alerts')).items).toMatchObject([{ kind: 'offboarding_overdue', user_id: user.id }]),
    );
  });

  it('has an example consumer that applies and reports', async () => {
    const consumer = spawn(process.execPath, ['docs/examples/consumer.js'], {
      env: {
        TENURE_URL: shared.url,
        TENURE_TOKEN: tenant.token,
        STATE_FILE: join(scratchDirectory(stack), 'state.json'),
      },
    });
    stack.defer(() => consumer.kill());
    await tenant.become(user, 'deactivated');
    expect((await tenant.verified(user)).steps).toMatchObject([{ confirmed_by: { id: tenant.adminId } }]);
  });

  if (brokers) {
    it('takes results from the topic, and dead-letters what it cannot use', async () => {
      const [{ sequence }] = (await leave()).steps;
      const [peer, topic] = [new KafkaPeer(brokers, stack), `tenure.${tenant.id}.provisioning-results`];
      await peer.send(topic, [
        { value: '{' },
        { value: JSON.stringify({ user_id: user.id, application_id, sequence, status: 'applied' }) },
      ]);
      await tenant.verified(user);
      const dead = await peer.follow(`${topic}.dead`);
      await eventually(() => expect(dead).toMatchObject([{ value: '{' }]));
    });
  }

  it('signs webhooks', async () => {
    const [endpoint, secret] = [await receiver(), `whsec_${randomBytes(32).toString('base64')}`];
    await tenant.connect('app', {
      type: 'webhook',
      config: { url: `${endpoint.url}/hook?key=1` },
      credentials: { secret },
    });
    await tenant.delivered(user);
    await leave();
    const messages = endpoint.calls.map(({ raw, headers }) => new Webhook(secret).verify(raw, headers));
    expect(messages).toMatchObject([
      { type: 'account.enabled', data: { user: { display_name: ODD }, entitlements: [{ key: 'app/use' }] } },
      { type: 'account.disabled', data: { entitlements: [], removed: ['app/use'] } },
    ]);
    await report(messages[1].data.sequence);
    await tenant.verified(user);
  });

  it('transmits signals that verify with the published keys', async () => {
    const endpoint = await receiver();
    await tenant.connect(null, { type: 'ssf', config: { endpoint_url: endpoint.url, audience: 'receiver' } });
    await leave();
    await tenant.delivered(user);
    const { issuer, jwks_uri } = await new Api(shared.url).get(`/.well-known/ssf-configuration/ssf/${tenant.id}`);
    const verify = ({ raw }) =>
      jwtVerify(raw, createRemoteJWKSet(new URL(jwks_uri)), { issuer, audience: 'receiver', typ: 'secevent+jwt' });
    const tokens = (await Promise.all(endpoint.calls.map(verify))).map(({ payload }) => payload);
    expect(tokens.map(({ events }) => Object.keys(events)[0].split('/').at(-1))).toEqual([
      'account-disabled',
      'session-revoked',
    ]);
    expect(Object.keys(tokens[1]).sort()).toEqual(['aud', 'events', 'iat', 'iss', 'jti', 'sub_id']);
    expect(tokens[1].sub_id).toEqual({ format: 'email', email: user.email });
  });

  it("gives the application's owner a task, which a later one replaces", async () => {
    const keyOf = async ({ id }) =>
      new Api(shared.url, (await tenant.post('/api-keys', { name: 'Own', user_id: id })).api_key);
    const [owner, stranger] = [await tenant.user(), await keyOf(await tenant.user())];
    await tenant.send('PATCH', `/governance/applications/${application_id}`, { owner_id: owner.id });
    await tenant.connect('app', { type: 'manual' });
    await tenant.delivered(user);
    const own = await keyOf(owner);
    const [grant] = (await own.get('/provisioning/tasks')).items;
    await leave();
    const { items } = await own.get('/provisioning/tasks');
    expect(items).toMatchObject([{ account: 'disabled', removed: ['app/use'], email: user.email }]);
    const confirm = async (api, { id }) => (await api.call('POST', `/provisioning/tasks/${id}/confirm`)).status;
    expect([await confirm(own, grant), await confirm(stranger, items[0]), await confirm(own, items[0])]).toEqual([
      409, 404, 200,
    ]);
    expect((await tenant.verified(user)).steps).toMatchObject([{ confirmed_by: { id: owner.id } }]);
    expect((await tenant.get('/mail/outbox')).items).toContainEqual(
      expect.objectContaining({ kind: 'task', recipient: owner.email }),
    );
  });
});
