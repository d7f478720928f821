import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { Tenant, tenure } from '@tenure/platform/testing';
import { embedded, suiteStack } from '../servers';
import { EVIDENCE, leaverWithEveryKindOfStep, settleByWord } from './mixed-leaver';

const stack = suiteStack();
const envOf = ({ url, token }) => ({ TENURE_URL: url, TENURE_TOKEN: token });
const ENTITIES = { '&#39;': "'", '&quot;': '"', '&lt;': '<', '&gt;': '>', '&amp;': '&' };

async function assistantOf(tenant) {
  const client = new Client({ name: 'test', version: '1' });
  await client.connect(
    new StdioClientTransport({ command: process.execPath, args: ['bin/tenure.js', 'mcp'], env: envOf(tenant) }),
  );
  stack.defer(() => client.close());
  return async (name, given) => JSON.parse((await client.callTool({ name, arguments: given })).content[0].text);
}

/** The rows under a heading of the report, each by its column's header. */
function tableIn(html, title) {
  const [headers, ...rows] = [
    ...html
      .split(`<h2>${title}</h2>`)[1]
      .split('<h2>')[0]
      .matchAll(/<tr>(.*?)<\/tr>/g),
  ].map(([, row]) =>
    [...row.matchAll(/<t[hd]>(.*?)<\/t[hd]>/g)].map(([, cell]) => cell.replace(/&.*?;/g, (e) => ENTITIES[e])),
  );
  return rows.map((row) => Object.fromEntries(headers.map((header, index) => [header, row[index]])));
}

function expectToSay(text, { steps, not_covered }) {
  for (const { application_name, status, evidence, error, accounts } of steps) {
    const line = text.split('\n').find((each) => new RegExp(`^  ${application_name}\\b.*  ${status}`).test(each));
    expect({ application_name, says: Object.values(EVIDENCE).filter((words) => line.includes(words)) }).toEqual({
      application_name,
      says: evidence === null ? [] : [EVIDENCE[evidence]],
    });
    for (const { name } of accounts) expect(line).toContain(name);
    if (error !== null) expect(text).toContain(error);
  }
  for (const { name, reason } of not_covered) expect(text).toContain(`${name}: ${reason}`);
}

it('gives one answer about a leaver in the API, both commands, MCP and the evidence pack', async () => {
  const tenant = await Tenant.provision(embedded.url);
  const leaver = await leaverWithEveryKindOfStep(tenant, stack);
  const run = async (...args) => {
    const { code, stdout, stderr } = await tenure(args, envOf(tenant));
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    return args.includes('--json') ? JSON.parse(stdout) : stdout;
  };

  const printed = await run('offboard', leaver.email, '--assets', 'leave-as-is', '--wait', '60');
  expect(printed).toMatch(/^Sam Alder <.*> is archived\. They owned nothing\./);
  expectToSay(printed, await tenant.offboarding(leaver));

  const answer = await settleByWord(tenant, leaver);
  expect(Object.fromEntries(answer.steps.map((step) => [step.application_name, step.evidence]))).toEqual({
    chat: 'searched',
    crm: 'reported',
    doors: 'attested',
    mail: null,
    wiki: 'read_back',
  });
  expect(answer.not_covered.map(({ name }) => name)).toContain('payroll');

  const use = await assistantOf(tenant);
  const portrait = await run('show', leaver.email, '--json');
  expect({
    show: portrait.offboarding,
    offboarding_status: await use('offboarding_status', { person: leaver.email }),
    show_person: (await use('show_person', { person: leaver.email })).offboarding,
    pack: (await tenant.get(`/audit/evidence?user_id=${leaver.id}`)).evidence.offboardings[0],
  }).toEqual({ show: answer, offboarding_status: answer, show_person: answer, pack: answer });
  expect(portrait.accounts).toEqual(await tenant.all(`/accounts?user_id=${leaver.id}`));

  const shown = await run('show', leaver.email);
  expect(shown).toContain('Their offboarding is in progress.');
  expect(shown).toMatch(/^ {2}Wiki +<u17> +disabled/m);
  expect(shown).toMatch(/^ {2}doors\b.*not read back \(Administrator\)/m);
  expectToSay(shown, answer);

  const html = await tenant.get(`/audit/evidence?user_id=${leaver.id}&format=html`);
  expect(tableIn(html, 'Removal, step by step')).toMatchObject(
    answer.steps.map(({ status, evidence, error, read_back_at }) => ({
      Status: status,
      Evidence: EVIDENCE[evidence] ?? '',
      'Why not verified': error ?? '',
      ...(evidence === 'attested' && { 'Confirmed by': 'Administrator' }),
      'Read back': evidence === 'read_back' ? read_back_at : '',
    })),
  );
  expect(tableIn(html, 'Their accounts')).toMatchObject([{ Account: '<u17>', Whose: 'theirs', State: 'disabled' }]);
  expect(tableIn(html, 'Not covered')).toMatchObject(
    answer.not_covered.map(({ name, reason }) => ({ Where: name, Why: reason })),
  );
  expect(html).not.toContain('<u17>');
}, 180_000);

it.each([
  [
    'tenure offboard --json',
    async (tenant, { email }) => JSON.parse((await tenure(['offboard', email, '--json'], envOf(tenant))).stdout),
  ],
  [
    'archive_person',
    async (tenant, { email: person }) => {
      const use = await assistantOf(tenant);
      return use('archive_person', { person, ...(await use('archive_person', { person })) });
    },
  ],
])("adds the API's offboarding to what %s answers", async (_, archive) => {
  const tenant = await Tenant.provision(embedded.url);
  const leaver = await tenant.user();
  await tenant.grant(leaver, 'crm/agent');
  const answer = await archive(tenant, leaver);
  expect(answer).toMatchObject({ archived: true, offboarding: { steps: [{ status: 'unconfirmed', evidence: null }] } });
  expect(answer.offboarding).toEqual(await tenant.offboarding(leaver));
});

it('still archives and shows someone with a key that may not read about targets, and says what it could not read', async () => {
  const tenant = await Tenant.provision(embedded.url);
  const { email } = await tenant.user();
  const { api_key } = await tenant.post('/api-keys', {
    name: 'HR',
    scopes: ['users:read', 'users:write', 'access:read'],
  });
  const run = (...args) => tenure(args, envOf({ url: tenant.url, token: api_key }));
  expect(await run('offboard', email, '--wait', 'soon')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--wait'),
  });
  expect(await tenant.total('/users?state=archived')).toBe(0);
  expect(await run('offboard', email)).toMatchObject({ code: 0, stdout: expect.stringContaining('could not be read') });
  expect(await run('show', email)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('may not read their accounts'),
  });
});
