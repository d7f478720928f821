import { eventually, query, Tenant } from '@tenure/platform/testing';
import { onEitherBus, suiteStack } from '../servers';
import { LegacyDatabase } from '../systems/legacy-database';
import { ScimService } from '../systems/scim-service';

onEitherBus('deliveries', ({ shared }) => {
  const stack = suiteStack();
  let tenant, target;
  const joined = async () => {
    const user = await tenant.user({ department: 'Sales' });
    await tenant.delivered(user);
    return user;
  };
  const staff = async (count) => {
    const people = await tenant.people(count, { department: 'Sales' });
    await eventually(async () => expect(await tenant.total('/provisioning/deliveries')).toBe(count));
    return people;
  };

  beforeEach(async () => {
    [tenant, target] = [await Tenant.provision(shared.url), await new ScimService().start(stack)];
    await tenant.policy('Sales', { department: 'Sales' }, ['app/use'], { grace_period_days: 0 });
  });

  afterEach(async () => {
    for (const { id } of await tenant.all('/connectors')) await tenant.send('DELETE', `/connectors/${id}`);
  });

  it('is a SCIM target too, with mappings that follow a mover and a renamed entitlement', async () => {
    const { credentials, url: base_url } = target;
    const made = await tenant.post('/admin/scim-targets', {
      name: 'App',
      application_id: tenant.applications.get('app'),
      base_url,
      credentials,
      mapping: { nickName: 'Desk {{attributes.desk}}' },
    });
    expect(JSON.stringify([made, await tenant.get('/connectors')])).not.toContain(credentials.token);
    const user = await joined();
    await tenant.move(user, { desk: 7 });
    await tenant.send('PATCH', `/governance/entitlements/${tenant.entitlements.get('app/use')}`, {
      external_id: 'Users',
    });
    await eventually(() =>
      expect(target.account(user.email)).toMatchObject({ groups: ['Users'], text: expect.stringContaining('Desk 7') }),
    );
  });

  it('gets its tokens by OAuth', async () => {
    target.fault = ({ path, body }) =>
      path === '/token' && body.includes('client_secret=s3cret')
        ? [200, { access_token: target.credentials.token }]
        : null;
    await tenant.connect('app', {
      ...target,
      config: target.config,
      credentials: { type: 'oauth2', token_url: `${target.url}/token`, client_id: 'c', client_secret: 's3cret' },
    });
    expect(target.account((await joined()).email).enabled).toBe(true);
  });

  it('never retries an old add after a newer removal', async () => {
    await tenant.connect('app', target);
    const user = await joined();
    const { promise, resolve } = Promise.withResolvers();
    target.fault = async ({ raw }, answer) => (raw.includes('"add"') ? promise.then(answer).then(() => [500]) : null);
    const { id } = await tenant.grant(user, 'app/admin');
    await eventually(() => expect(target.calls.at(-1).raw).toContain('"add"'));
    await tenant.send('DELETE', `/governance/assignments/${id}`);
    await eventually(async () => expect(await tenant.commanded(user)).toEqual(['app/use']));
    resolve();
    await tenant.delivered(user, ['verified']);
    expect(target.account(user.email).groups).toEqual(['app/use']);
  });

  it.each([false, true])(
    'removes from a target that never lists members (no PATCH: %s), and does not call that verified',
    async (noPatch) => {
      Object.assign(target.quirks, { hidesMembers: true, noPatch });
      await tenant.connect('app', target);
      const [leaver, stayer] = [await joined(), await joined()];
      await tenant.become(leaver, 'deactivated');
      await eventually(async () =>
        expect(await tenant.offboarding(leaver)).toMatchObject({
          status: 'in_progress',
          steps: [{ status: 'unconfirmed' }],
        }),
      );
      expect([target.account(leaver.email), target.account(stayer.email)]).toMatchObject([
        { enabled: false, groups: [] },
        { groups: ['app/use'] },
      ]);
    },
  );

  it("puts an empty list for a group's last member where there is no PATCH", async () => {
    target.quirks.noPatch = true;
    await tenant.connect('app', target);
    const user = await joined();
    await tenant.become(user, 'deactivated');
    await tenant.verified(user);
    expect(target.calls.findLast(({ method }) => method === 'PUT').body.members).toEqual([]);
  });

  it('does not verify an account that stays enabled; it parks that, and goes on when it is retried', async () => {
    const { id } = await tenant.connect('app', target, { max_attempts: 2 });
    const user = await joined();
    target.quirks.ignoresDisable = true;
    await tenant.become(user, 'deactivated');
    await tenant.delivered(user, ['parked']);
    expect(await tenant.offboarding(user)).toMatchObject({
      status: 'needs_attention',
      steps: [{ error: expect.stringContaining('still enabled') }],
    });
    expect([
      (await tenant.get(`/connectors/${id}`)).parked,
      await tenant.total('/alerts?kind=delivery_parked'),
    ]).toEqual([1, 1]);
    target.quirks.ignoresDisable = false;
    expect(await tenant.post(`/connectors/${id}/retry`)).toEqual({ retried: 1 });
    await tenant.verified(user);
  });

  it('lets a revocation overtake a backlog of grants, and a hanging target delay no other', async () => {
    const hanging = await new ScimService().start(stack);
    hanging.fault = () => new Promise(() => {});
    await tenant.connect('app', target, { concurrency: 1, requests_per_second: 20 });
    const user = await joined();
    await tenant.connect('app', hanging);
    await tenant.people(1000, { department: 'Sales' });
    await tenant.become(user, 'deactivated');
    await eventually(() => expect(target.account(user.email).enabled).toBe(false));
    expect(target.users.size).toBeLessThan(500);
  });

  it('ends exactly right with a target that fails 30% of calls, some after applying them, and is down for a while', async () => {
    let [seed, down] = [7, false];
    const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
    target.fault = async (_, answer) => {
      const luck = random();
      if (down || luck < 0.1) return [503];
      if (luck < 0.15) return [429, {}, { 'retry-after': '0.02' }];
      return luck < 0.3 ? (await answer(), [500]) : null;
    };
    const { id } = await tenant.connect('app', target);
    const people = await staff(60);
    const [leavers, movers] = [people.slice(0, 20), people.slice(20, 40)];
    for (const person of people.slice(10, 50)) await tenant.grant(person, 'app/admin');
    down = true;
    await tenant.bulk('deactivate', leavers);
    await tenant.bulk('set_attributes', movers, { attributes: { department: 'Finance' } });
    await eventually(async () => expect((await tenant.get(`/connectors/${id}`)).circuit).toBe('open'));
    down = false;
    for (const leaver of leavers) await tenant.verified(leaver);
    await eventually(async () =>
      expect(await tenant.get(`/connectors/${id}`)).toMatchObject({ pending: 0, parked: 0, circuit: 'closed' }),
    );
    for (const person of people) {
      const groups = await tenant.held(person);
      expect(target.account(person.external_id) ?? { enabled: false, groups: [] }).toMatchObject({
        enabled: groups.length > 0,
        groups,
      });
    }
    expect(target.groups.size).toBe(2);
  });

  it('parks what it may not reach, and says why', async () => {
    const { id } = await tenant.connect('app', {
      ...target,
      config: { base_url: target.url.replace('127.0.0.1', '127.0.0.2') },
    });
    const [{ error }] = await tenant.delivered(await tenant.user({ department: 'Sales' }), ['parked']);
    expect([error, (await tenant.post(`/connectors/${id}/test`)).error]).toEqual(
      Array(2).fill(expect.stringContaining('TENURE_EGRESS_ALLOW')),
    );
    for (const system of [
      {
        type: 'ldap',
        config: { url: 'ldap://127.0.0.2:1', users_dn: 'dc=a' },
        credentials: { bind_dn: 'cn=a', password: 'made-up' },
      },
      {
        type: 'database',
        config: { host: '127.0.0.2', port: 1, database: 'a', statements: { list: 'SELECT' } },
        credentials: { user: 'a', password: 'made-up' },
      },
    ]) {
      expect((await tenant.post(`/connectors/${(await tenant.connect(null, system)).id}/test`)).error).toContain(
        'TENURE_EGRESS_ALLOW',
      );
    }
  });

  it("gives nobody another person's account", async () => {
    await tenant.connect('app', target, { mapping: { userName: '{{email_local}}' } });
    await tenant.delivered(await tenant.user({ department: 'Sales' }, { email: 'sam@example.com' }));
    const [{ error }] = await tenant.delivered(
      await tenant.user({ department: 'Sales' }, { email: 'sam@example.org' }),
      ['parked'],
    );
    expect(error).toContain('someone else');
  });

  it('reconciles: nothing from a partial read or a dry run, orphans ignored or fixed behind the brake, and groups imported', async () => {
    const connector = await tenant.connect('app', target);
    const path = `/connectors/${connector.id}/reconciliation`;
    const people = await staff(4);
    for (const person of people) await tenant.delivered(person);
    for (const userName of ['robot', 'stray', 'ghost']) target.keep({ id: userName, userName, active: true });
    target.users.delete(target.user('p0').id);
    target.byName.delete('p0');
    target.fault = ({ query }) => (query.startIndex > 1 ? [200, { totalResults: 6, Resources: [] }] : null);
    expect(await tenant.reconcile(connector)).toMatchObject({ status: 'failed', open: [] });
    target.fault = null;
    expect(await tenant.reconcile(connector, { dry_run: true })).toMatchObject({
      result: { orphan_account: 3, missing_account: 1 },
      open: [],
    });
    const { id } = (await tenant.reconcile(connector)).open.find(({ account_name }) => account_name === 'robot');
    await tenant.post(`${path}/discrepancies/${id}/ignore`, { reason: 'It runs the backups.' });
    await tenant.configure({ brake_minimum: 2 });
    await tenant.send('PATCH', `/connectors/${connector.id}`, { auto_fix: ['orphan_account', 'missing_account'] });
    const held = await tenant.reconcile(connector);
    await eventually(() => expect(target.account('p0')).toMatchObject({ groups: ['app/use'] }));
    expect([held.status, target.account('stray').enabled]).toEqual(['held', true]);
    await tenant.post(`/operations/${held.id}/approve`);
    await eventually(() =>
      expect(['robot', 'stray', 'ghost'].map((name) => target.account(name).enabled)).toEqual([true, false, false]),
    );
    target.addTo('robot', 'Backups');
    expect(await tenant.post(`${path}/import-groups`)).toEqual({ imported: ['Backups'], skipped: ['app/use'] });
  });

  it('takes people from a connector that lists accounts', async () => {
    const source = await new LegacyDatabase().start(stack);
    await query(
      source.url,
      `INSERT INTO accounts (login, enabled) VALUES ('ada@example.com', true), ('bram@example.com', true)`,
    );
    const connector = await tenant.connect(null, source, { source_only: true });
    const { id } = await tenant.post('/directories', {
      name: 'Legacy',
      provider: 'connector',
      config: { connector_id: connector.id },
      create_users: true,
    });
    const sync = async () => (await tenant.finished((await tenant.post(`/directories/${id}/sync`)).id)).result;
    expect((await sync()).created).toBe(2);
    await query(source.url, 'DELETE FROM accounts WHERE id = 1');
    expect((await sync()).archived).toBe(1);
    await tenant.send('DELETE', `/directories/${id}`);
  });
});
