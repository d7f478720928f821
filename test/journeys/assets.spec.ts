import { randomBytes } from 'node:crypto';
import { eventually, Tenant, tenure } from '@tenure/platform/testing';
import { onEitherBus, suiteStack } from '../servers';
import { RestApplication } from '../systems/rest-application';
import { StandIn } from '../systems/stand-in';

onEitherBus('assets', ({ shared }) => {
  const stack = suiteStack();
  let tenant, user;
  const owned = async ({ id }) => (await tenant.get(`/api/v1/users/${id}/assets`)).assets.total;

  beforeEach(async () => {
    tenant = await Tenant.provision(shared.url);
    user = await tenant.user({}, { display_name: 'Made Up' });
  });

  afterEach(async () => {
    for (const { id } of await tenant.all('/connectors')) await tenant.send('DELETE', `/connectors/${id}`);
  });

  it('refuses an archive without changing anything, and restores no asset on unarchiving', async () => {
    await tenant.post('/assets/bulk', {
      assets: ['apps', 'apps', 'boats'].map((type) => ({ type, name: 'One', owner_id: user.id })),
    });
    const summary = await tenant.get(`/api/v1/users/${user.id}/assets`);
    expect(summary).toMatchObject({
      userName: 'Made Up',
      organizationId: tenant.id,
      isSSO: false,
      assets: { apps: 2, boats: 1, prompts: 0, total: 3 },
    });
    const [away, stranger] = [await tenant.user(), (await Tenant.provision(shared.url)).adminId];
    await tenant.become(away, 'suspended');
    for (const transferToUserId of [undefined, user.id, away.id, stranger]) {
      expect(
        await tenant.refusal('POST', `/api/v1/users/${user.id}/archive`, { assetAction: 'transfer', transferToUserId }),
      ).toBe('400 invalid_input');
    }
    expect([await tenant.get(`/users/${user.id}`), await owned(user)]).toEqual([user, 3]);

    expect((await tenant.archive(user, { assetAction: 'transfer-to-admin' })).assetResult.transferredTo).toBe(
      tenant.adminId,
    );
    expect(await tenant.refusal('POST', `/api/v1/users/${user.id}/archive`)).toBe('409 invalid_state');
    expect(await tenant.post(`/api/v1/users/${user.id}/unarchive`)).toEqual({ archived: false, userId: user.id });
    expect([
      (await tenant.get(`/users/${user.id}`)).state,
      await owned(user),
      await owned({ id: tenant.adminId }),
    ]).toEqual(['active', 0, 3]);
  });

  it('deals later with what was left as it is, records that, and deletes nothing under a legal hold', async () => {
    await tenant.asset(user, 'apps');
    await tenant.archive(user);
    await tenant.send('PUT', `/users/${user.id}/legal-hold`, { reason: 'A dispute.' });
    const path = `/api/v1/users/${user.id}/assets`;
    expect(await tenant.refusal('POST', path, { assetAction: 'delete' })).toBe('409 legal_hold');
    expect(await tenant.post(path, { assetAction: 'transfer-to-admin' })).toMatchObject({ transferred: { total: 1 } });
    await eventually(async () =>
      expect(await tenant.all('/audit?action=assets.transferred')).toMatchObject([
        { subject_id: user.id, details: { to: tenant.adminId } },
      ]),
    );
  });

  it("passes an automatic leaver's assets up the chain of managers", async () => {
    await tenant.hr(
      ...[['top'], ['boss', 'top'], ['own', 'boss']].map(([person_id, manager]) => ({
        type: 'joiner',
        person_id,
        attributes: { manager },
      })),
    );
    await tenant.asset(await tenant.person('own'), 'apps');
    await tenant.hr({ type: 'leaver', person_id: 'boss' }, { type: 'leaver', person_id: 'own' });
    await eventually(async () => expect(await owned(await tenant.person('top'))).toBe(1));
  });

  it('takes deletions to the application as steps of the offboarding, and only marks some types', async () => {
    const endpoint = await Object.assign(new StandIn(), { answer: () => [500] }).start(stack);
    const { application_id } = await tenant.connect('app', {
      type: 'webhook',
      config: { url: endpoint.url },
      credentials: { secret: `whsec_${randomBytes(32).toString('base64')}` },
    });
    await tenant.configure({ soft_deleted_asset_types: ['abTests'] });
    for (const type of ['apps', 'abTests']) await tenant.asset(user, type, { application_id, external_id: type });

    const env = { TENURE_URL: shared.url, TENURE_TOKEN: tenant.token };
    expect((await tenure(['offboard', user.email, '--assets', 'delete'], env)).stderr).toContain('--yes');
    expect((await tenure(['offboard', user.email, '--assets', 'delete', '--yes'], env)).code).toBe(0);
    await eventually(async () =>
      expect(await tenant.offboarding(user)).toMatchObject({
        status: 'in_progress',
        steps: Array(2).fill({ type: 'asset_deletion' }),
      }),
    );
    endpoint.answer = () => [204];
    await tenant.verified(user);
    expect(new Set(endpoint.calls.map(({ body }) => `${body.data.action} ${body.data.asset.external_id}`))).toEqual(
      new Set(['delete apps', 'soft_delete abTests']),
    );
    expect([await owned(user), await tenant.all('/assets?deleted=true')]).toMatchObject([0, [{ type: 'abTests' }]]);
  });

  it('registers what a connector lists, and transfers it there', async () => {
    const app = await new RestApplication().start(stack);
    const docs = [];
    Object.assign(app.routes, {
      'GET /docs': () => [200, docs],
      'PUT /docs/:id': ({ body }) => [200, Object.assign(docs[0], body)],
    });
    const requests = {
      ...app.config.requests,
      list_assets: { path: '/docs' },
      transfer_asset: { method: 'PUT', path: '/docs/{{asset.external_id}}', body: { owner: '{{to.account_id}}' } },
    };
    const { id } = await tenant.connect('app', { ...app, config: { ...app.config, requests } });
    const heir = await tenant.user();
    for (const each of [user, heir]) await tenant.grant(each, 'app/use').then(() => tenant.delivered(each));
    docs.push({ id: 'plan', type: 'docs', name: 'Plan', owner: app.user(user.email).id });
    expect(await tenant.post(`/connectors/${id}/assets/sync`)).toEqual({ registered: 1, removed: 0, skipped: 0 });
    await tenant.archive(user, { assetAction: 'transfer', transferToUserId: heir.id });
    await tenant.verified(user);
    expect(docs[0].owner).toBe(app.user(heir.email).id);
  });

  it("cancels a leaver's Stripe subscriptions, unless a colleague shares the customer", async () => {
    let live = [
      { id: 'sub_own', customer: 'cus_own' },
      { id: 'sub_shared', customer: 'cus_shared' },
    ];
    const stripe = await new StandIn().start(stack);
    stripe.routes = {
      'GET /v1/subscriptions': ({ query }) => [
        200,
        { data: live.filter(({ customer }) => customer === query.customer) },
      ],
      'DELETE /v1/subscriptions/:id': (_, id) => [200, void (live = live.filter((each) => each.id !== id))],
    };
    await tenant.connect(null, {
      type: 'stripe',
      config: { base_url: stripe.url },
      credentials: { api_key: 'made-up' },
    });
    const people = [];
    for (const stripe_customer_id of ['cus_own', 'cus_shared', 'cus_shared'])
      people.push(await tenant.user({ stripe_customer_id }));
    for (const leaver of people.slice(0, 2))
      await tenant.become(leaver, 'deactivated').then(() => tenant.verified(leaver));
    expect(live).toMatchObject([{ id: 'sub_shared' }]);
  });
});
