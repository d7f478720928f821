import { eventually, Tenant } from '@tenure/platform/testing';
import { embedded, suiteStack } from '../servers';
import { describeBrowser, launch, signedIn, withRole } from './browser';

const plain = (text) => String(text).toLowerCase().replaceAll(/[_ ]+/g, '_');

/** The value of each box, choice, number and line of text, by the name of its field. */
async function shownIn(form) {
  const controls = await form
    .locator('input:not([type=hidden])')
    .evaluateAll((inputs) =>
      inputs
        .filter(({ labels }) => labels.length > 0)
        .map(({ labels, type, checked, value }) => [labels[0].innerText, type === 'checkbox' ? checked : value]),
    );
  return Object.fromEntries(controls.map(([label, value]) => [plain(label.replace(/ ?\*$/, '')), plain(value)]));
}

describeBrowser("the console's forms", () => {
  const stack = suiteStack();
  let tenant, page;

  const pick = async (label, option) => {
    await page.dialog.getByRole('combobox', { name: label }).click();
    await page.getByRole('option', { name: option, exact: true }).click();
  };
  const choose = async (label, typed) => {
    await page.dialog.getByRole('combobox', { name: label }).fill(typed);
    await page.getByRole('option', { name: typed }).first().click();
  };
  const submit = () => page.dialog.locator('[type=submit]').click();
  const named = async (path, name) =>
    (await tenant.all(path)).find((each) => (each.name ?? each.display_name) === name);

  async function open(place, button, name) {
    await page.visit(place);
    await page.button(button).click();
    if (name) await page.dialog.getByLabel(/^(Display n|N)ame/).fill(name);
  }

  beforeAll(async () => {
    tenant = await Tenant.provision(embedded.url);
    await tenant.entitlementIds(['crm/sell', 'crm/refund']);
    page = await signedIn(await launch(stack), tenant, await withRole(tenant, 'admin'));
  });

  afterEach(() => expect(page.faults).toEqual([]));

  it('make an entitlement that cannot be requested when "Requestable" is unticked', async () => {
    await open('/catalogue?view=entitlements', 'Add an entitlement', 'Quiet');
    await choose('Application', 'crm');
    expect(await page.dialog.getByLabel('Requestable').isChecked()).toBe(true);
    await page.dialog.getByLabel('Requestable').uncheck();
    await page.confirm('Add an entitlement');
    expect((await named('/governance/entitlements', 'Quiet')).requestable).toBe(false);
    expect(await tenant.total('/governance/request-catalogue?q=Quiet')).toBe(0);
  });

  it.each([
    ['/governance/applications', '/catalogue?view=applications', 'Add an application', () => {}],
    [
      '/governance/entitlements',
      '/catalogue?view=entitlements',
      'Add an entitlement',
      () => choose('Application', 'crm'),
    ],
    ['/groups', '/catalogue?view=groups', 'Add a group', () => {}],
    ['/governance/roles', '/catalogue?view=roles', 'Add a role', () => {}],
    ['/nhi/tools', '/catalogue?view=machine_identities', 'Add a tool', () => {}],
    [
      '/nhi',
      '/catalogue?view=machine_identities',
      'Add one',
      async () => {
        await pick('Type', 'Agent');
        await choose(/^Owner/, 'admin@example.com');
      },
    ],
    [
      '/governance/sod-rules',
      '/catalogue?view=separation_of_duties',
      'Add a rule',
      async () => {
        await choose('First entitlement', 'sell');
        await choose('Second entitlement', 'refund');
      },
    ],
    [
      '/governance/risk-policies',
      '/governance?view=risk',
      'Add a policy',
      async () => {
        await page.dialog.getByLabel('Threshold').fill('99');
        await pick('Action', 'Review');
      },
    ],
    [
      '/governance/certification-campaigns',
      '/governance?view=campaigns',
      'Launch a campaign',
      () => pick('Scope', 'Everyone'),
    ],
  ])('show what %s gets for the fields that are left alone', async (path, place, button, fillIn) => {
    await open(place, button, 'Usual');
    await fillIn();
    const shown = await shownIn(page.dialog);
    await submit();
    await page.dialog.waitFor({ state: 'detached' });
    const saved = await named(path, 'Usual');
    // A time is shown in the browser's zone, and an empty one says what it stands for.
    const fields = Object.keys(shown).filter(
      (field) => field in saved && !/_at$|^deadline$/.test(field) && !Array.isArray(saved[field]),
    );
    expect(fields.length).toBeGreaterThan(1);
    expect(shown).toMatchObject(Object.fromEntries(fields.map((field) => [field, plain(saved[field] ?? '')])));
  });

  it('show a default that follows from another field', async () => {
    const { id } = await tenant.post('/governance/lifecycle/configs', { name: 'Ours' });
    await open('/lifecycle?view=states', 'Add a state', 'on_leave');
    await pick('Access', 'Pause');
    expect(await page.dialog.getByLabel('Can sign in').isChecked()).toBe(false);
    await pick('Access', 'Keep');
    expect(await page.dialog.getByLabel('Can sign in').isChecked()).toBe(true);
    await page.confirm('Add a state');
    const { states } = await tenant.get(`/governance/lifecycle/configs/${id}`);
    expect(states.find(({ name }) => name === 'on_leave').can_sign_in).toBe(true);
  });

  it('remove a setting that was cleared, and say so if it must have a value', async () => {
    const config = { url: 'ldap://127.0.0.1:1', users_dn: 'ou=people', groups_dn: 'ou=groups' };
    const credentials = { bind_dn: 'cn=admin', password: 'made-up' };
    const { id } = await tenant.connect('directory', { type: 'ldap', config, credentials }, { enabled: false });
    await open(`/targets/${id}`, 'Edit');
    await page.dialog.getByLabel(/^Groups dn/i).clear();
    await page.dialog.getByLabel('Concurrency').clear();
    await submit();
    await page.dialog.getByText('Must be a whole number from 1 to 64').waitFor();
    await page.dialog.getByLabel('Concurrency').fill('2');
    await page.confirm('Edit');
    const saved = await tenant.get(`/connectors/${id}`);
    expect({ groups: saved.config.groups_dn, concurrency: saved.concurrency }).toEqual({
      groups: undefined,
      concurrency: 2,
    });
  });

  it("save the default that a policy's cleared number shows, and show that a condition heeds case", async () => {
    const conditions = [{ attribute: 'department', operator: 'equals', value: 'Sales', case_sensitive: true }];
    const { id } = await tenant.policy('Sales', conditions, ['crm/sell'], { grace_period_days: 30 });
    await page.visit(`/policies/${id}`);
    expect(await page.getByLabel('Match case').isChecked()).toBe(true);
    await page.getByLabel('Grace period').clear();
    expect(await page.getByLabel('Grace period').getAttribute('placeholder')).toBe('7');
    await page.button('Save').click();
    await eventually(async () =>
      expect(await tenant.get(`/governance/birthright-policies/${id}`)).toMatchObject({
        grace_period_days: 7,
        conditions,
      }),
    );
  });

  it('do not take a half-typed expiry for none', async () => {
    await open('/account', 'New key', 'Short-lived');
    const expiry = page.dialog.getByLabel(/^Expires/);
    await expiry.pressSequentially('0101');
    await submit();
    expect(await expiry.evaluate((input) => input === input.ownerDocument.activeElement)).toBe(true);
    await expiry.fill('2999-01-01T12:00');
    await submit();
    await page.dialog.locator('form').waitFor({ state: 'detached' });
    const made = (await tenant.all('/api-keys')).filter(({ name }) => name === 'Short-lived');
    expect(made.map(({ expires_at }) => expires_at?.slice(0, 4))).toEqual(['2999']);
  });
});
