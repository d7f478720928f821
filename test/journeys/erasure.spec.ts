import { randomBytes } from 'node:crypto';
import { Api, eventually, KafkaPeer, query, tablesHolding, Tenant, tenure } from '@tenure/platform/testing';
import { DAY, fromNow, onEachBus, suiteStack } from '../servers';
import { ScimService } from '../systems/scim-service';

const PASSWORD = 'their own pass phrase';

onEachBus('from active to erased', ({ shared, brokers }) => {
  const stack = suiteStack();
  const url = shared?.env.TENURE_DATABASE_URL;
  const secret = (what) => `${what}${randomBytes(5).toString('hex')}`;

  it('takes sessions, keys, groups, assets and accounts along, and leaves no personal value', async () => {
    const [tenant, target] = [await Tenant.provision(shared.url), await new ScimService().start(stack)];
    const personal = {
      name: secret('Quill'),
      email: `${secret('q')}@example.com`,
      id: secret('E'),
      desk: secret('Desk'),
      note: secret('Note'),
    };
    await tenant.policy('Sales', { department: 'Sales' }, ['app/use']);
    const connector = await tenant.connect('app', target);
    const joiner = {
      id: 'j',
      type: 'joiner',
      person_id: personal.id,
      effective_at: '2020-01-01',
      attributes: {
        email: personal.email,
        display_name: personal.name,
        department: 'Sales',
        desk: personal.desk,
        manager: 'boss',
      },
    };
    await tenant.hr({ type: 'joiner', person_id: 'boss', attributes: { email: 'boss@example.com' } }, joiner);
    const [user, boss] = [await tenant.person(personal.id), await tenant.person('boss')];
    const report = await tenant.user({}, { manager_id: user.id });

    await tenant.import(
      `employee_id,email,desk\n${personal.id},${personal.email},${personal.desk}\n`,
      'source=roster&dry_run=true',
    );
    await tenant.import(`employee_id,email,desk\n${personal.id},${personal.email},${personal.desk}\n`, 'source=roster');
    await tenant.call('PATCH', `/users/${user.id}`, { password: PASSWORD }, { 'idempotency-key': 'k' });
    await tenant.group('Staff', ['app/admin'], [user]);
    await tenant.grant(user, 'app/extra', { justification: personal.note });
    await tenant.asset(user, 'apps');
    const session = await tenant.signIn(user, PASSWORD);
    const key = new Api(shared.url, (await session.post('/auth/api-keys', { name: personal.name })).api_key);
    await eventually(() =>
      expect(target.account(personal.email)).toMatchObject({
        enabled: true,
        groups: ['app/admin', 'app/extra', 'app/use'],
      }),
    );
    const before = new Date().toISOString();
    expect(await tenant.refusal('POST', `/users/${user.id}/erase`)).toBe('409 invalid_state');

    expect(await tenant.archive(user, { assetAction: 'transfer-to-manager', reason: personal.note })).toEqual({
      archived: true,
      assetAction: 'transfer-to-manager',
      assetResult: { success: true, transferred: { apps: 1, total: 1 }, transferredTo: boss.id },
      userId: user.id,
      userName: personal.name,
    });
    expect([
      await session.refusal('GET', '/auth/me'),
      await key.refusal('GET', '/auth/me'),
      await session.refusal('POST', '/auth/refresh', { refresh_token: session.refresh_token }),
    ]).toEqual(['401 unauthenticated', '401 unauthenticated', '401 invalid_token']);
    expect(await tenant.access(user)).toMatchObject({ state: 'archived', total: 0, memberships: [] });
    expect(await tenant.get(`/users/${user.id}`)).toMatchObject({
      archived_by: tenant.adminId,
      asset_action: 'transfer-to-manager',
      assets_transferred_to: boss.id,
    });
    await tenant.verified(user);
    expect(target.account(personal.email)).toMatchObject({ enabled: false, groups: [] });
    await eventually(async () =>
      expect((await tenant.all('/mail/outbox')).map(({ kind }) => kind).sort()).toEqual([
        'deactivated',
        'manager_notice',
        'new_owner',
      ]),
    );
    expect(JSON.stringify(await tenant.get(`/users/${user.id}/export`))).toContain(personal.desk);

    await tenant.send('PUT', `/users/${user.id}/legal-hold`, { reason: personal.note });
    expect(await tenant.refusal('POST', `/users/${user.id}/erase`)).toBe('409 legal_hold');
    await tenant.send('DELETE', `/users/${user.id}/legal-hold`);
    expect(await tenant.post(`/users/${user.id}/erase`)).toMatchObject({
      state: 'erased',
      email: null,
      attributes: {},
    });
    await eventually(() => expect(target.account(personal.email)).toBeNull());
    expect((await tenant.commands()).at(-1)).toMatchObject({ account: 'deleted', user: { id: user.id, email: null } });

    const traces = async () =>
      Object.fromEntries(
        await Promise.all(
          Object.entries(personal).map(async ([what, value]) => [what, await tablesHolding(url, value)]),
        ),
      );
    const none = { name: [], email: [], id: [], desk: [], note: [] };
    await eventually(async () => expect(await traces()).toEqual(none), 15_000);
    if (brokers) await new KafkaPeer(brokers, stack).publishHr(tenant, [{ ...joiner, id: 'again', source: 'hr' }]);
    expect((await tenant.hr(joiner, { ...joiner, id: 'other' })).map(({ status }) => status)).toEqual([
      'duplicate',
      'superseded',
    ]);
    await tenant.send('DELETE', `/connectors/${connector.id}`);

    const reads = () =>
      Promise.all(
        [
          `/users?state=erased`,
          `/users/${report.id}`,
          `/governance/users/${user.id}/effective-access?at=${before}`,
          `/governance/lifecycle-events?user_id=${user.id}`,
        ].map((path) => tenant.get(path)),
      );
    const read = await reads();
    expect(read[2].total).toBe(3);
    expect((await tenure(['rebuild', '--tenant', tenant.id], shared.env)).stderr).toBe('');
    expect([await reads(), await traces(), await tenant.person(personal.id)]).toEqual([read, none, undefined]);
    expect(await tenant.get('/audit/verify')).toMatchObject({ valid: true });
  });

  it('does not take the same roster, or a joiner of hours ago, for a rehire', async () => {
    const tenant = await Tenant.provision(shared.url);
    const roster = `employee_id,email,hire_date\n7,seven@example.com,${fromNow(0).slice(0, 10)}\n`;
    await tenant.import(roster);
    const user = await tenant.person('7');
    await tenant.archive(user);
    await tenant.post(`/users/${user.id}/erase`);
    await tenant.import(roster);
    await tenant.hr({ type: 'joiner', person_id: '7', effective_at: fromNow(-DAY / 5) });
    expect(await tenant.person('7')).toBeUndefined();
    await tenant.hr({ type: 'joiner', person_id: '7', effective_at: fromNow(DAY) });
    expect((await tenant.person('7')).id).not.toBe(user.id);
  });

  it('archives, warns and erases by the retention rules, unless there is a hold', async () => {
    const tenant = await Tenant.provision(shared.url);
    const [user, held] = [await tenant.user(), await tenant.user()];
    await tenant.bulk('deactivate', [user, held]);
    await tenant.send('PUT', `/users/${held.id}/legal-hold`, { reason: 'A dispute.' });
    const after = async (change) => {
      await query(url, `UPDATE users SET ${change} WHERE tenant_id = $1 AND left_at IS NOT NULL`, [tenant.id]);
      await tenant.configure({ archive_after_days: 30, erase_after_days: 60 });
      return [(await tenant.get(`/users/${user.id}`)).state, (await tenant.get(`/users/${held.id}`)).state];
    };
    expect(await tenant.refusal('PATCH', '/tenant', { archive_after_days: 29 })).toBe('400 invalid_input');
    expect(await after(`left_at = now() - interval '29 days'`)).toEqual(['deactivated', 'deactivated']);
    expect(await after(`left_at = now() - interval '31 days'`)).toEqual(['archived', 'deactivated']);
    expect(await after(`archived_at = now() - interval '90 days'`)).toEqual(['archived', 'deactivated']);
    await eventually(async () =>
      expect((await tenant.all(`/mail/outbox?user_id=${user.id}`)).map(({ kind }) => kind)).toContain(
        'deletion_warning',
      ),
    );
    expect(await after(`archived_at = now() - interval '90 days', erases_at = now()`)).toEqual([
      'erased',
      'deactivated',
    ]);
  });
});
