import pg from 'pg';
import { Deployment, eventually, KafkaPeer, projected, query, Tenant } from '@tenure/platform/testing';
import { fromNow, onEachBus, postgres, suiteStack } from '../servers';
import { ScimService } from '../systems/scim-service';

const joiner = (person_id) => ({
  id: `${person_id} joins`,
  source: 'hr',
  type: 'joiner',
  person_id,
  attributes: { department: 'Sales', email: `${person_id}@example.com` },
});
const leaver = (person_id, more = {}) => ({
  id: `${person_id} leaves`,
  source: 'hr',
  type: 'leaver',
  person_id,
  ...more,
});

onEachBus('a poisoned tenant beside a healthy one', ({ brokers }) => {
  const stack = suiteStack();
  let deployment, database, peer, healthy;
  let people = 0;

  async function company(connector = {}) {
    const tenant = await Tenant.provision(deployment.url);
    tenant.target = await new ScimService().start(stack);
    await tenant.policy('Sales', { department: 'Sales' }, ['app/use']);
    await tenant.connect('app', tenant.target, connector);
    return tenant;
  }

  const send = (tenant, ...events) => (brokers ? peer.publishHr(tenant, events) : tenant.hr(...events));
  const isEnabled = (tenant, id) => tenant.target.account(`${id}@example.com`)?.enabled;
  const alertsOf = async (tenant) => (await tenant.get('/alerts')).items.map(({ kind }) => kind);
  const work = async () => (await healthy.call('GET', '/health/work')).body.detail ?? 'ok';

  async function hire(tenant, id) {
    await send(tenant, joiner(id));
    await eventually(() => expect(isEnabled(tenant, id)).toBe(true));
    const user = await tenant.person(id);
    await tenant.delivered(user);
    return user;
  }

  /** The leaver is dated ahead, so that it also takes a timer. */
  async function expectOthersUnharmed(poisoned) {
    const id = `healthy${++people}`;
    const user = await hire(healthy, id);
    await send(healthy, leaver(id, { effective_at: fromNow(1000) }));
    await healthy.verified(user);
    expect(isEnabled(healthy, id)).toBe(false);
    expect(await alertsOf(healthy)).toEqual([]);
    for (const probe of deployment.probes.values()) await eventually(() => probe.get('/health/ready'));
    const { status, body } = await healthy.call('GET', '/health/work');
    expect(status).toBe(503);
    expect(JSON.stringify(body)).not.toContain(poisoned.id);
  }

  /** Keeps provisioning from the tenant's next events until the damage is done. */
  async function whileProvisioningWaits(damage) {
    const client = new pg.Client(database);
    await client.connect();
    try {
      await client.query(`BEGIN; SELECT FROM checkpoints WHERE name = 'accounts' FOR UPDATE`);
      await damage();
    } finally {
      await client.end();
    }
  }

  beforeAll(async () => {
    deployment = await Deployment.start(stack, { postgres, brokers, probed: true });
    database = deployment.env.TENURE_DATABASE_URL;
    peer = brokers && new KafkaPeer(brokers, stack);
    healthy = await company();
  }, 300_000);

  afterEach(() => eventually(async () => expect(await work()).toBe('ok'), 90_000), 100_000);

  it('halts for the tenant whose stored event cannot be read, and catches up in order once it is restored', async () => {
    const poisoned = await company();
    const [ann, bob] = [await hire(poisoned, 'ann'), await hire(poisoned, 'bob')];
    const setData = (data) =>
      query(database, `UPDATE events SET data = $2 WHERE stream_id = $1 AND type = 'identity.left'`, [ann.id, data]);
    let stored;
    await whileProvisioningWaits(async () => {
      await poisoned.hr(leaver('ann'));
      [stored] = await query(database, `SELECT data FROM events WHERE stream_id = $1 AND type = 'identity.left'`, [
        ann.id,
      ]);
      // The process has a good copy of the event in memory.
      await deployment.kill('provisioning');
      await setData('{"torn');
    });
    await deployment.run('provisioning');
    await query(
      database,
      `INSERT INTO timers (tenant_id, stream_id, owner, revision, due_at) VALUES ($1, $2, 'lifecycle', 1, now()) ON CONFLICT DO NOTHING`,
      [poisoned.id, ann.id],
    );
    await poisoned.hr(leaver('bob'));
    if (brokers) await send(poisoned, { ...joiner('ann'), id: 'ann moves', type: 'mover' });

    for (const name of ['projection accounts', 'timers', ...(brokers ? ['consumer hr-events'] : [])])
      await eventually(async () => expect(await work()).toContain(`${name} (for 1 tenant)`));
    await eventually(async () => expect(await alertsOf(poisoned)).toEqual(['work_stalled']));
    await expectOthersUnharmed(poisoned);
    expect({ ann: isEnabled(poisoned, 'ann'), bob: isEnabled(poisoned, 'bob') }).toEqual({ ann: true, bob: true });

    await setData(stored.data);
    for (const user of [ann, bob]) await poisoned.verified(user);
    expect({ ann: isEnabled(poisoned, 'ann'), bob: isEnabled(poisoned, 'bob') }).toEqual({ ann: false, bob: false });
    await projected(database);
    expect(await poisoned.get('/audit/verify')).toMatchObject({ valid: true });
    expect(await alertsOf(poisoned)).toEqual(['work_stalled']);
  }, 300_000);

  it('halts for the tenant whose row of keys was deleted, and goes on once it is back', async () => {
    const poisoned = await company();
    const ann = await hire(poisoned, 'ann');
    let row;
    await whileProvisioningWaits(async () => {
      await poisoned.hr(leaver('ann'));
      // The process has the keys in memory.
      await deployment.kill('provisioning');
      [{ row }] = await query(
        database,
        'DELETE FROM tenant_keys WHERE tenant_id = $1 RETURNING to_jsonb(tenant_keys) AS row',
        [poisoned.id],
      );
    });
    await deployment.run('provisioning');
    const alerts = () => query(database, 'SELECT kind FROM alerts WHERE tenant_id = $1', [poisoned.id]);
    await eventually(async () => expect(await alerts()).toEqual([{ kind: 'work_stalled' }]));
    await expectOthersUnharmed(poisoned);

    await query(database, 'INSERT INTO tenant_keys SELECT * FROM jsonb_populate_record(NULL::tenant_keys, $1)', [row]);
    await poisoned.verified(ann);
    expect(await alerts()).toEqual([{ kind: 'work_stalled' }]);
  }, 300_000);

  it('tells the tenant whose connector hangs, and delivers once the target answers', async () => {
    const poisoned = await company({ timeout_seconds: 1 });
    const ann = await hire(poisoned, 'ann');
    const hang = Promise.withResolvers();
    poisoned.target.fault = () => hang.promise;
    await poisoned.hr(leaver('ann'));
    const hanging = async () => (await alertsOf(poisoned)).filter((kind) => kind === 'connector_hanging');
    await eventually(async () => expect(await hanging()).toHaveLength(1));
    expect(await work()).toContain('connectors (for 1 tenant)');
    await expectOthersUnharmed(poisoned);

    poisoned.target.fault = null;
    hang.resolve([503, {}]);
    await poisoned.verified(ann);
    expect(await hanging()).toHaveLength(1);
  }, 300_000);

  if (brokers)
    it.each(['GZIP', 'ZSTD'])(
      'holds only the partition with a %s batch of 150 records of 1 MB, until an admin skips it',
      async (codec) => {
        const poisoned = await company();
        const topic = `tenure.${poisoned.id}.hr-events`;
        const on = (partition, event) => ({ partition, value: JSON.stringify(event) });
        const ann = await hire(poisoned, 'ann');
        await peer.send(topic, [on(0, joiner('before'))]);
        await peer.send(topic, Array(150).fill({ partition: 0, value: Buffer.alloc(1_000_000, 'x') }), codec);
        await peer.send(topic, [on(0, leaver('ann')), on(1, joiner('beside'))]);

        await eventually(async () => expect(await alertsOf(poisoned)).toEqual(['batch_waiting']));
        expect(await work()).toContain('consumer hr-events (for 1 tenant)');
        await expectOthersUnharmed(poisoned);
        for (const id of ['before', 'beside']) await eventually(() => expect(isEnabled(poisoned, id)).toBe(true));
        expect((await poisoned.person('ann')).state).toBe('active');
        const { items } = await poisoned.get('/waiting-batches');
        expect(items).toMatchObject([{ topic, partition: 0, records: 150, reason: 'too_large', status: 'waiting' }]);
        const skip = `/waiting-batches/${items[0].id}/skip`;
        expect(await healthy.total('/waiting-batches')).toBe(0);
        expect((await healthy.call('POST', skip)).status).toBe(404);

        expect(await poisoned.post(skip)).toMatchObject({ status: 'skipped' });
        await poisoned.verified(ann);
        expect((await poisoned.call('POST', skip)).status).toBe(409);
        await eventually(async () =>
          expect((await poisoned.get('/audit?action=batch.skipped')).items).toMatchObject([
            { actor_id: poisoned.adminId, details: { topic, partition: 0, records: 150 } },
          ]),
        );
        expect(await alertsOf(poisoned)).toEqual(['batch_waiting']);
      },
      300_000,
    );
});
