import '@tenure/apps/gateway';
import '@tenure/apps/lifecycle';
import '@tenure/apps/scheduling';
import '@tenure/apps/provisioning';
import { randomBytes } from 'node:crypto';
import { getMetadataArgsStorage } from 'typeorm';
import { Database, migrate, ownerDataSource } from '@tenure/platform/database';
import { eventually, query, tablesHolding, Tenant } from '@tenure/platform/testing';
import { DAY, embedded, fromNow, postgres, suiteStack } from '../servers';

const url = embedded.env.TENURE_DATABASE_URL;
const stack = suiteStack();
const SECRET = 'Inkwhistle';
let database, ours, theirs, tenantTables;

beforeAll(async () => {
  database = new Database(url);
  stack.defer(() => database.close());
  [ours, theirs] = [await Tenant.provision(embedded.url), await Tenant.provision(embedded.url)];
  await theirs.policy('Sales', { department: 'Sales' }, ['crm/agent']);
  const attributes = { department: 'Sales', email: `${SECRET}@example.com`, last_name: SECRET };
  await theirs.hr(
    { id: SECRET, type: 'joiner', person_id: SECRET, attributes },
    { type: 'leaver', person_id: SECRET, reason: SECRET, effective_at: fromNow(DAY) },
  );
  await theirs.grant(await theirs.person(SECRET), 'crm/admin', { justification: SECRET });
  await eventually(async () => expect(await theirs.commands()).not.toEqual([]));
  const columns = await query(
    url,
    `SELECT table_name FROM information_schema.columns WHERE table_schema = 'public' AND column_name = 'tenant_id'`,
  );
  tenantTables = columns.map(({ table_name }) => table_name);
});

it('has migrations that make exactly what the entities describe', async () => {
  const source = await ownerDataSource(
    url,
    getMetadataArgsStorage().tables.map(({ target }) => target),
  ).initialize();
  stack.defer(() => source.destroy());
  const { upQueries } = await source.driver.createSchemaBuilder().log();
  expect(upQueries.map((change) => change.query)).toEqual([]);
});

it('forces row-level security on every table but three that hold nothing of a tenant', async () => {
  const open = await query(
    url,
    `SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relkind = 'r'
     AND NOT (relrowsecurity AND relforcerowsecurity) ORDER BY relname`,
  );
  expect(open.map(({ relname }) => relname)).toEqual(['checkpoints', 'event_log', 'migrations']);
});

it("shows the services' role no row of another tenant, though the URL names a superuser", async () => {
  const count = (tenant, table) =>
    database.read(
      tenant.id,
      async (tx) => (await tx.sql(`SELECT FROM ${table} WHERE tenant_id = $1`, [theirs.id])).length,
    );
  for (const table of tenantTables) expect([table, await count(ours, table)]).toEqual([table, 0]);
  for (const table of ['events', 'users', 'assignments', 'provisioning_commands'])
    expect(await count(theirs, table)).toBeGreaterThan(0);
});

it('plans for probes of an index unless the URL says otherwise, and takes no role from the URL', async () => {
  const other = new Database(
    `${url}${url.includes('?') ? '&' : '?'}options=${encodeURIComponent('-c random_page_cost=3 -c role=none')}`,
  );
  stack.defer(() => other.close());
  const settings = ({ worker }) => worker.sql(`SELECT current_setting('random_page_cost') AS cost, current_user`);
  expect([await settings(database), await settings(other)]).toEqual([
    [{ cost: '1.1', current_user: 'tenure_worker' }],
    [{ cost: '3', current_user: 'tenure_worker' }],
  ]);
});

it("searches with the index, in the present tenant only, and takes LIKE's signs as text", async () => {
  const like = (tenant) => database.read(tenant.id, (tx) => tx.sql(`SELECT users_like('%INKWHISTLE%', 5) AS ids`));
  expect([await like(ours), await like(theirs)]).toEqual([
    [{ ids: [] }],
    [{ ids: [(await theirs.person(SECRET)).id] }],
  ]);
  await ours.user({}, { display_name: 'Ann_a 100% \\ sure' });
  const found = (q) => ours.total(`/users?q=${encodeURIComponent(q)}`);
  expect(await Promise.all(['ann_a', '100% \\', 'n_', 'ann%sure', 'sur_'].map(found))).toEqual([1, 1, 1, 0, 0]);
});

it('shows that role nothing when no tenant is set, and lets it write into no other tenant', async () => {
  const unset = await database.read(theirs.id, async (tx) => {
    await tx.sql('RESET tenure.tenant_id');
    return tx.sql('SELECT FROM users');
  });
  expect(unset).toEqual([]);
  const planted = database.write(ours.id, (tx) => tx.sql(`INSERT INTO claims VALUES ($1, 'x', $1)`, [theirs.id]));
  await expect(planted).rejects.toThrow('row-level security');
});

it.each(['UPDATE events SET version = 2', 'DELETE FROM events', 'TRUNCATE events', 'DELETE FROM commits'])(
  'lets neither role %s',
  async (statement) => {
    await expect(database.write(ours.id, (tx) => tx.sql(statement))).rejects.toThrow('permission denied');
    await expect(database.worker.sql(statement)).rejects.toThrow('permission denied');
  },
);

it.each(['SELECT email FROM users', 'SELECT key FROM personal_keys', 'SELECT data_key FROM tenant_keys'])(
  'does not let the worker role %s',
  async (statement) => {
    await expect(database.worker.sql(statement)).rejects.toThrow('permission denied');
  },
);

it('keeps personal values out of the events and claims, and API keys out of everything', async () => {
  const holding = (text) => tablesHolding(url, text);
  expect(await holding(SECRET)).toEqual([
    'assignments',
    'desired_accounts',
    'lifecycle_events',
    'provisioning_commands',
    'users',
  ]);
  expect(await holding(theirs.token)).toEqual([]);
});

it('works for an owner who is no superuser but has been given the two roles', async () => {
  const name = `owner_${randomBytes(4).toString('hex')}`;
  await query(postgres, `CREATE ROLE ${name} LOGIN PASSWORD 'made-up' IN ROLE tenure_tenant, tenure_worker`);
  stack.defer(() => query(postgres, `DROP ROLE ${name}`));
  await query(postgres, `CREATE DATABASE ${name} OWNER ${name}`);
  stack.defer(() => query(postgres, `DROP DATABASE ${name} WITH (FORCE)`));
  const own = Object.assign(new URL(postgres), { username: name, password: 'made-up', pathname: `/${name}` }).href;
  await Promise.all([migrate(own), migrate(own)]);
  const modest = new Database(own);
  stack.defer(() => modest.close());
  expect(await modest.read(ours.id, (tx) => tx.sql('SELECT current_user, count(*) FROM users'))).toEqual([
    { current_user: 'tenure_tenant', count: '0' },
  ]);
});
