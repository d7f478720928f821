import { join } from 'node:path';
import { eventually, Tenant } from '@tenure/platform/testing';
import { EVIDENCE, leaverWithEveryKindOfStep, reportFromCrm } from '../command/mixed-leaver';
import { embedded, suiteStack } from '../servers';
import { ScimService } from '../systems/scim-service';
import { describeBrowser, launch, seriousViolations, signedIn, withRole } from './browser';

describeBrowser('the console, at a target that has accounts already', () => {
  const stack = suiteStack();
  const MARKUP = '<img src=x onerror=alert(1)>';
  let browser, tenant, page, target, people;

  const sees = (text, within = page) => within.getByText(text).first().waitFor();
  const row = (text) => page.locator('main').getByRole('row').filter({ hasText: text });
  const press = (text, name) => row(text).getByRole('button', { name, exact: true }).click();
  const tab = async (name) => {
    await page.getByRole('tab', { name }).click();
    await page.getByRole('tab', { name, selected: true }).waitFor();
  };
  const section = (name) => page.locator('section').filter({ has: page.getByRole('heading', { name }) });
  const select = async (...names) => {
    for (const name of names) await page.getByRole('checkbox', { name: `Select ${name}`, exact: true }).check();
  };
  const inBulk = (name) => page.button('Clear').locator('..').getByRole('button', { name, exact: true }).click();
  const account = async (name) => (await tenant.all('/accounts')).find((each) => each.name === name);
  const writes = () => target.calls.filter(({ method }) => method !== 'GET');

  async function looksRight(name) {
    if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `accounts-${name}.png`) });
    expect(await seriousViolations(page)).toEqual([]);
  }

  /** A made-up company, and a target with its history. */
  async function company() {
    [target, people] = [await new ScimService().start(stack), {}];
    await tenant.policy('Sales', { department: 'Sales' }, ['app/use']);
    const names = ['Ada Alder', 'Ben Birch', 'Cy Cedar', 'Dee Dock', 'Eve Elm', 'Flo Fir', 'Gus Gorse'];
    for (const [index, display_name] of names.entries()) {
      const key = display_name.split(' ')[0].toLowerCase();
      const details = { display_name, external_id: `E${index}`, email: `${key}@example.com` };
      people[key] = await tenant.user({ department: 'Sales', badge: `B${index}` }, details);
    }
    for (const made of [
      { login: 'u0', employeeNumber: 'E0', displayName: 'Ada Old', groups: ['app/use', 'Payments'] },
      { login: 'root-a', employeeNumber: 'E0' },
      { login: 'u1', displayName: 'Ben Birch' },
      { login: 'u2', displayName: 'Cedar, Cy' },
      { login: 'namesake', displayName: 'Dee Dock', employeeNumber: 'X9' },
      { login: 'u4', email: 'eve@example.com', groups: ['app/use'] },
      { login: 'svc-backup' },
      { login: MARKUP },
    ])
      await target.handMade(made);
    await tenant.become(people.eve, 'deactivated');
  }

  async function observed() {
    await company();
    const { id } = await tenant.connect('app', target, { mode: 'observe' });
    await tenant.get(`/connectors/${id}/report`);
    return id;
  }

  beforeAll(async () => {
    browser = await launch(stack);
  });

  beforeEach(async () => {
    tenant = await Tenant.provision(embedded.url);
    page = await signedIn(browser, tenant, await withRole(tenant, 'admin', { display_name: 'The Admin' }));
  });

  afterEach(async () => {
    await page.context().close();
    expect(page.faults).toEqual([]);
  });

  it('goes from a new connector through its report, doubts and adoption to enforce', async () => {
    await company();
    await page.visit('/targets');
    await page.button('Add a connector').click();
    await page.dialog.getByRole('textbox', { name: 'Name' }).fill('Old app');
    await page.getByRole('combobox', { name: /^Type/ }).click();
    await page.getByRole('option', { name: 'SCIM' }).click();
    await page.choose('Application', 'app');
    await page.getByLabel('Base URL').fill(target.url);
    const credentials = page.getByRole('group', { name: 'Credentials' });
    await credentials.getByRole('combobox', { name: /^Type/ }).click();
    await page.getByRole('option', { name: 'Bearer' }).click();
    await credentials.getByLabel(/^Token\W*$/).fill(target.credentials.token);
    await page.confirm('Add a connector');
    await sees('Eve Elm', section('Leavers who are still enabled'));
    await sees('svc-backup', section("Accounts that are nobody's"));
    await sees('Payments', section('Who holds what no rule explains'));
    expect(await tenant.all('/connectors')).toMatchObject([{ mode: 'observe' }]);

    await page.getByRole('link', { name: 'Decide whose they are' }).click();
    await sees('Similar name, but its employee number is not theirs', row('namesake'));
    await select('u1', 'u2');
    await inBulk('Link as suggested');
    await sees('u2: Cy Cedar', page.dialog);
    await looksRight('bulk');
    await page.confirm('Link as suggested');
    await row('u1').waitFor({ state: 'detached' });
    await press('namesake', 'Unlink');
    await page.confirm('Unlink');
    await sees('No account is in doubt.');
    expect(await account('u2')).toMatchObject({ user_id: people.cy.id, matched_by: 'admin' });

    const adopt = async () => {
      await page.visit('/targets');
      await page.getByRole('link', { name: 'Old app' }).click();
      await tab('Report');
      await page.button('Adopt').click();
      await page.confirm('Adopt');
      await page.button('Undo').waitFor();
    };
    await adopt();
    await page.button('Undo').click();
    await sees('Nothing is written to the target', page.dialog);
    await page.confirm('Undo');
    await sees('Entitlements deleted');
    expect(await tenant.held(people.ada)).toEqual(['app/use']);
    await adopt();
    await page.visit(`/people/${people.ada.id}`);
    await sees('Adopted from the target', row('Payments'));

    await tab('Accounts');
    await sees('Enabled', row('root-a'));
    await row('root-a').getByRole('link', { name: 'Old app' }).click();
    await tab('Plan');
    await sees('displayName: Ada Old → Ada Alder');
    await page.button('Switch to Offboard').click();
    await sees('It begins at once, with 2 writes.');
    expect(await page.dialog.locator('tbody tr').allInnerTexts()).toEqual([
      expect.stringMatching(/Disable\s+Eve Elm\s+u4\s+enabled: true → false/),
      expect.stringMatching(/Revoke\s+Eve Elm\s+u4\s+Leaves app\/use/),
    ]);
    await looksRight('offboard');
    expect(writes()).toEqual([]);
    await page.confirm('Switch to Offboard');
    await eventually(() => expect(target.account('u4')).toMatchObject({ enabled: false, groups: [] }));
    expect(writes()).toHaveLength(2);

    await page.button('Switch to Enforce').click();
    await sees('Accounts to create', page.dialog);
    await looksRight('enforce');
    await page.confirm('Switch to Enforce');
    await eventually(async () => {
      expect((await target.names()).filter((name) => name.includes('@'))).toEqual([
        'dee@example.com',
        'flo@example.com',
        'gus@example.com',
      ]);
    });
    expect(target.account('u0').groups).toEqual(['Payments', 'app/use']);
  }, 240_000);

  it('finds accounts, and links, ignores and ranks them singly and in bulk', async () => {
    await observed();
    await page.visit('/');
    await page.getByRole('link', { name: '3 accounts in doubt' }).click();
    await sees('Whose are these?');
    await tab('Accounts');
    await press('u1', 'Link');
    expect(await page.dialog.getByRole('button', { name: 'Link' }).isDisabled()).toBe(true);
    await page.getByRole('radio', { name: 'Ben Birch' }).check();
    await looksRight('link');
    await page.confirm('Link');
    await sees('Linked by The Admin', row('u1'));
    await press('u2', 'Link');
    await page.getByRole('radio', { name: 'Someone else' }).check();
    await page.choose('Person', 'Gus Gorse');
    await page.confirm('Link');
    await sees('Gus Gorse', row('u2'));

    await press('root-a', 'Make primary');
    await page.confirm('Make primary');
    await sees('Secondary', row('Ada Old'));
    await select('u0');
    await inBulk('Make primary');
    await page.confirm('Make primary');
    await sees('Secondary', row('root-a'));

    await select('svc-backup', MARKUP);
    await inBulk('Ignore');
    await page.dialog.getByRole('button', { name: 'Ignore' }).click();
    await sees('Is required to ignore an account');
    await page.getByLabel('Reason').fill('Machines');
    await page.confirm('Ignore');
    await sees('Ignored by The Admin: Machines', row(MARKUP));
    await press(MARKUP, 'Stop ignoring');
    await page.confirm('Stop ignoring');
    await sees('Unmatched', row(MARKUP));
    await select(MARKUP);
    await inBulk('Link to one person');
    await page.choose('Person', 'Flo Fir');
    await page.confirm('Link to one person');
    await sees('Flo Fir', row(MARKUP));
    await select(MARKUP, 'u2');
    await inBulk('Unlink');
    await page.confirm('Unlink');
    await sees('Unlinked by The Admin', row('u2'));

    const logins = () => page.locator('main tbody b').allInnerTexts();
    await page.getByRole('combobox', { name: 'Match', exact: true }).click();
    await page.getByRole('option', { name: 'Linked' }).click();
    await eventually(async () => expect(await logins()).toEqual(['root-a', 'u0', 'u1', 'u4']));
    await page.getByRole('searchbox').fill('EVE@');
    await eventually(async () => expect(await logins()).toEqual(['u4']));
    expect(writes()).toEqual([]);
  }, 240_000);

  it("links by an admin's own key, and shows health and limits as they are", async () => {
    const id = await observed();
    target.create({ userName: 'u5', active: true, nickName: 'B5' });
    await page.visit(`/targets/${id}?view=matching`);
    await page.button('Edit keys').click();
    await page.button('Add one').click();
    await page.getByRole('combobox', { name: 'Name 1' }).fill('nickName');
    await page.getByRole('combobox', { name: 'Value of nickName' }).fill('{{attributes.badge}}');
    await page.confirm('Edit keys');
    await sees('{{attributes.badge}}', row('nickName'));
    await tab('Accounts');
    await sees('One of your own keys agrees', row('Flo Fir'));
    await tab('Limits');
    await sees('SCIM cannot end sessions');

    const heading = page.locator('.heading').first();
    await sees('Healthy', heading);
    target.credentials = { ...target.credentials, token: 'a-rotated-token' };
    await page.button('Test').click();
    await sees('401', page.dialog);
    await page.keyboard.press('Escape');
    await sees('Failing', heading);
  }, 240_000);

  it("keeps a target's own value out of the plan once the mapping leaves it out", async () => {
    const id = await observed();
    await page.visit(`/targets/${id}?view=plan`);
    await sees('displayName: Ada Old → Ada Alder');
    await page.button('Edit').click();
    await page.button('Add one').click();
    await page.getByRole('combobox', { name: 'Name 1' }).fill('displayName');
    await page.confirm('Edit');
    await page.getByText('displayName: Ada Old').waitFor({ state: 'detached' });
    expect((await tenant.get(`/connectors/${id}`)).mapping).toEqual({ displayName: null });
  });

  it('offers a fix only in a mode that writes, and a reconciliation only where there are accounts', async () => {
    const id = await observed();
    await tenant.reconcile({ id });
    await page.visit(`/targets/${id}?view=reconciliation`);
    await sees('Orphan account', row('svc-backup'));
    expect(await page.button('Fix').count()).toBe(0);
    await tenant.send('PATCH', `/connectors/${id}`, { mode: 'enforce' });
    await press('svc-backup', 'Fix');
    await page.confirm('Fix');
    await eventually(() => expect(target.account('svc-backup').enabled).toBe(false));

    const { application_id } = await tenant.get(`/connectors/${id}`);
    const manual = await tenant.post('/connectors', { name: 'By hand', connector_type: 'manual', application_id });
    await page.visit(`/targets/${manual.id}`);
    await eventually(async () => expect(await page.getByRole('tab').allInnerTexts()).toEqual(['Queue', 'Limits']));
  }, 240_000);

  it('allows no further mode while the target cannot be read', async () => {
    target = await new ScimService().start(stack);
    const credentials = { type: 'bearer', token: 'a-wrong-token' };
    const [unused, refused] = [
      await tenant.connect('other', target),
      await tenant.connect('app', target, { mode: 'observe', credentials }),
    ];
    await page.visit(`/targets/${unused.id}`);
    await sees('Untested');
    await page.visit(`/targets/${refused.id}`);
    await sees('The target has not been read whole yet.');
    await page.button('Switch to Enforce').click();
    await sees('The target has not been read yet.', page.dialog);
    expect(await page.dialog.getByRole('button', { name: 'Switch to Enforce' }).isDisabled()).toBe(true);
  });

  it("shows what each step of an offboarding rests on, takes an admin's word, and shows a proof withdrawn", async () => {
    const leaver = await leaverWithEveryKindOfStep(tenant, stack);
    await tenant.become(leaver, 'deactivated');
    await reportFromCrm(tenant, leaver);
    await page.visit(`/people/${leaver.id}`);
    const step = (name) => section('Offboarding checklist').getByRole('row', { name: new RegExp(`^${name}`) });
    await sees('The application has no connector', step('doors'));
    await looksRight('unconfirmed');
    for (const name of ['doors', 'mail']) {
      await step(name).getByRole('button', { name: 'Attest' }).click();
      await page.getByLabel('Reason').fill('I have looked.');
      await page.confirm('Attest');
      await sees('by The Admin', step(name));
    }
    const { steps, not_covered } = await tenant.verified(leaver);
    for (const { application_name, evidence, next_check_at } of steps) {
      const text = await step(application_name).innerText();
      expect(Object.values(EVIDENCE).filter((words) => text.includes(words))).toEqual([EVIDENCE[evidence]]);
      if (next_check_at) await step(application_name).locator(`time[datetime="${next_check_at}"]`).waitFor();
    }
    for (const { reason } of not_covered) await sees(reason, section('Not covered'));
    await sees('Disabled', step('wiki'));

    leaver.wiki.enable('<u17>');
    await tenant.reconcile({ id: steps.at(-1).connector_id });
    await page.reload();
    await sees('An account of theirs is enabled.', step('wiki'));
    await sees('Withdrawn, because a target showed access', section('History'));
    expect(await step('wiki').innerText()).not.toMatch(/Attest|Read back/);
    await looksRight('withdrawn');
    await page.visit('/');
    await sees('A verification was withdrawn.');
  }, 240_000);
});
