import assert from 'node:assert/strict';
import { Client } from 'ldapts';
import { eventually, query, Tenant } from '@tenure/platform/testing';
import { settled } from './crowd';
import { joiners, postAll } from './joiners';
import { percentile, rateOf, timed, usageOf } from './measure';

const PATIENCE = 1_800_000;
const GROUPS = 200;

/** Made by hand, under logins that look nothing like their addresses. One in fifty is nobody's, and half have no number. */
function accountOf(n) {
  const isNobodys = n % 50 === 49;
  return {
    login: `u${n}`,
    email: isNobodys ? `service${n}@example.com` : `Person${n}@example.com`,
    employeeNumber: n % 2 === 0 ? String(n) : undefined,
    displayName: isNobodys
      ? 'Service Account'
      : `Given${n.toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit])} Made-up`,
    enabled: true,
  };
}

/** Fills a real OpenLDAP, and answers a bare client's listing of it. */
export async function directoryWith(target, count, stack) {
  await rateOf(8, count, (n) => target.addEntry(accountOf(n)));
  for (let group = 0; group < GROUPS; group++) {
    const logins = Array.from({ length: count / GROUPS }, (_, n) => `u${n * GROUPS + group}`);
    await target.putGroup(null, `Group ${group}`, logins);
  }
  const client = new Client({ url: target.config.url });
  stack.defer(() => client.unbind());
  const list = async () => {
    await client.bind(target.credentials.bind_dn, target.credentials.password);
    const options = { scope: 'one', paged: { pageSize: 500 }, attributes: ['*', 'entryUUID'] };
    await client.search(target.config.groups_dn, options);
    let seen = 0;
    for await (const page of client.searchPaginated(target.config.users_dn, options)) seen += page.searchEntries.length;
    assert.equal(seen, count);
  };
  return { target, list };
}

/** In milliseconds, MiB and events. The process is started afresh, so that its peak is not the import's. */
export async function readings(deployment, { target, list }, count) {
  const tenant = await Tenant.provision(deployment.url);
  await postAll(tenant, joiners(count));
  await settled(deployment);
  const sql = (statement) => query(deployment.env.TENURE_DATABASE_URL, statement);
  await sql('VACUUM ANALYZE');
  await deployment.stop();
  await deployment.run('all');
  await deployment.ready();
  const bare = percentile([await timed(list), await timed(list), await timed(list)], 0.5);
  const events = async () => Number((await sql(`SELECT count(*) FROM events WHERE type LIKE 'account.%'`))[0].count);

  let connector;
  const first = await timed(async () => {
    connector = await tenant.connect('app', target, { mode: 'observe' });
    const isRead = async () => assert.ok((await sql('SELECT listed_at FROM connector_states'))[0].listed_at);
    await eventually(isRead, PATIENCE, 250);
  });
  assert.equal(await tenant.total('/accounts?match=linked'), count * 0.98);
  await settled(deployment);
  const before = await events();
  const second = await timed(async () => {
    const { id } = await tenant.post(`/connectors/${connector.id}/reconciliation/runs`);
    assert.equal((await tenant.finished(id, PATIENCE)).total, count);
  });
  return { bare, first, second, appended: (await events()) - before, peak: usageOf(deployment).peak };
}

/** From the request until the offboarding is verified, in milliseconds, for one leaver at a time with an account at each target. */
export async function leaverTimes(deployment, targets, { accounts, leavers }) {
  const tenant = await Tenant.provision(deployment.url);
  const names = targets.map((_, n) => `app${n}`);
  await tenant.policy(
    'Everyone',
    { location: 'Leeds' },
    names.map((name) => `${name}/use`),
  );
  await postAll(tenant, joiners(accounts));
  for (const [n, target] of targets.entries()) await tenant.connect(names[n], target);
  const isDone = async () =>
    assert.equal(await tenant.total('/provisioning/deliveries?status=applied'), accounts * targets.length);
  await eventually(isDone, PATIENCE, 500);
  await settled(deployment);
  const times = [];
  for (const person of (await tenant.all('/users')).filter(({ external_id }) => external_id).slice(0, leavers)) {
    const isVerified = async () => assert.equal((await tenant.offboarding(person)).status, 'verified');
    times.push(
      await timed(() => tenant.become(person, 'deactivated').then(() => eventually(isVerified, PATIENCE, 20))),
    );
    for (const target of targets) assert.equal((await target.account(person.email)).enabled, false);
  }
  return { median: percentile(times, 0.5), worst: percentile(times, 1) };
}
