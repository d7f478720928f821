import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { parse, stringify } from 'yaml';
import { BOOTSTRAP_TOKEN, scratchDirectory, Tenant, tenure } from '@tenure/platform/testing';
import { embedded, suiteStack } from '../servers';
import { Okta } from '../systems/okta';
import { runPage } from './run-page';

const stack = suiteStack();
const envOf = ({ url, token }) => ({ TENURE_URL: url, TENURE_TOKEN: token });

it("runs the tutorial's commands, which print what it shows", async () => {
  const env = { TENURE_URL: embedded.url, TENURE_BOOTSTRAP_TOKEN: BOOTSTRAP_TOKEN };
  const { stdout, shown } = await runPage('docs/tutorial.md', scratchDirectory(stack), env);
  expect(shown).toHaveLength(5);
  for (const text of shown) expect(stdout).toContain(text);
});

it('copies a configuration to another tenant by name, predicts a change, and applies it behind the brake', async () => {
  const [first, second] = [await Tenant.provision(embedded.url), await Tenant.provision(embedded.url)];
  const parent = await first.role('Reader', ['wiki/read']);
  const role = await first.role('Editor', ['wiki/edit'], { parent_role_id: parent.id });
  await first.policy('Sales', { department: 'Sales' }, ['crm/agent'], { role_ids: [role.id], grace_period_days: 0 });
  await first.separate('ledger/enter', 'ledger/approve');
  const { id } = await first.post('/governance/lifecycle/configs', { name: 'Staff' });
  await first.post(`/governance/lifecycle/configs/${id}/states`, { name: 'Leave', access: 'pause', to: ['active'] });
  const people = await second.people(12, { department: 'Sales' });
  const file = join(scratchDirectory(stack), 'tenure.yaml');
  const run = async (command, configuration, ...flags) => {
    writeFileSync(file, stringify(configuration));
    const { code, stdout } = await tenure([command, file, '--json', ...flags], envOf(second));
    return { ...JSON.parse(stdout), code };
  };

  const exported = parse((await tenure(['export'], envOf(first))).stdout);
  expect(await run('plan', exported)).toMatchObject({ code: 2, users_gaining: 12, users_losing: 0 });
  expect(await run('apply', { ...exported, applications: [] })).toMatchObject({
    code: 1,
    detail: expect.stringContaining('will not be'),
  });
  expect((await run('apply', exported)).code).toBe(0);
  expect([await run('plan', exported, '--prune'), await second.held(people[0])]).toMatchObject([
    { code: 0, changes: [] },
    ['crm/agent', 'wiki/edit', 'wiki/read'],
  ]);

  const held = await run('apply', { ...exported, policies: [] }, '--prune');
  expect(held).toMatchObject({ code: 3, users_losing: 12, operations: [{ status: 'held' }] });
  expect([
    (await tenure(['watch', held.operations[0].id], envOf(second))).code,
    (await second.held(people[0])).length,
  ]).toEqual([3, 3]);
});

it('prints why the brake holds an import or a configuration', async () => {
  const tenant = await Tenant.provision(embedded.url);
  await tenant.policy('Sales', { department: 'Sales' }, ['crm/agent'], { grace_period_days: 0 });
  const roster = (department) =>
    ['Employee ID,Department', ...[...'ABCDEFGHIJKL'].map((id) => `${id},${department}`)].join('\n');
  await tenant.import(roster('Sales'));
  const run = (command, name, content, ...flags) => {
    const file = join(scratchDirectory(stack), name);
    writeFileSync(file, content);
    return tenure([command, file, ...flags], envOf(tenant));
  };

  const emptied = expect.stringContaining('12 people.\n  Department went from Sales to empty for 12 of 13 people.');
  const imported = (...flags) => run('import', 'staff.csv', roster(''), '--source', 'hr', ...flags);
  expect(await imported('--dry-run')).toMatchObject({ code: 0, stdout: emptied });
  expect(await imported()).toMatchObject({ code: 3, stdout: emptied });

  const exported = parse((await tenure(['export'], envOf(tenant))).stdout);
  expect(await run('apply', 'tenure.yaml', stringify({ ...exported, policies: [] }), '--prune')).toMatchObject({
    code: 3,
    stdout: expect.stringContaining('The status of the policy "Sales" went from active to archived.'),
  });
});

it('tells entitlements of one name apart by their application', async () => {
  const tenant = await Tenant.provision(embedded.url);
  const { email } = await tenant.user();
  const adminOf = async (name) =>
    tenant.post('/governance/entitlements', {
      name: 'admin',
      application_id: (await tenant.post('/governance/applications', { name })).id,
    });
  const [, wiki] = [await adminOf('CRM'), await adminOf('Wiki')];
  const why = async (name) => JSON.parse((await tenure(['why', email, name, '--json'], envOf(tenant))).stdout);
  expect(await Promise.all([why('admin'), why('Wiki/admin')])).toMatchObject([
    { detail: expect.stringContaining('CRM/admin, Wiki/admin') },
    { entitlement_id: wiki.id },
  ]);
});

it('lets an assistant ask, and sync or archive only after a preview', async () => {
  const [tenant, okta] = [await Tenant.provision(embedded.url), await new Okta().start(stack)];
  const [user, heir] = [await tenant.user(), await tenant.user()];
  await tenant.asset(user, 'apps');
  await tenant.post('/directories', {
    name: 'Staff',
    provider: 'okta',
    enabled: false,
    config: okta.config,
    credentials: okta.credentials,
    auto_archive: false,
  });
  const client = new Client({ name: 'test', version: '1' });
  await client.connect(
    new StdioClientTransport({ command: process.execPath, args: ['bin/tenure.js', 'mcp'], env: envOf(tenant) }),
  );
  stack.defer(() => client.close());
  const use = async (name, given) => JSON.parse((await client.callTool({ name, arguments: given })).content[0].text);

  expect((await use('list_assets', { person: user.email })).assets.items).toMatchObject([{ type: 'apps' }]);
  const order = { person: user.email, transfer_to: heir.email };
  const { confirmation, preview } = await use('archive_person', order);
  expect([
    preview.owns,
    (await use('archive_person', { person: heir.email, confirmation })).done,
    await tenant.total('/users?state=archived'),
  ]).toEqual(['1 apps', false, 0]);
  expect(await use('archive_person', { ...order, ...(await use('archive_person', order)) })).toMatchObject({
    archived: true,
    assetResult: { transferredTo: heir.id },
  });
  const run = await use('sync_directory', {
    directory: 'Staff',
    ...(await use('sync_directory', { directory: 'Staff' })),
  });
  await tenant.finished(run.id);
  expect(JSON.parse((await tenure(['sync', 'Staff', '--json'], envOf(tenant))).stdout).kind).toBe(run.kind);
});
