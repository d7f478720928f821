import { eventually, Tenant } from '@tenure/platform/testing';
import { embedded, suiteStack } from '../servers';
import { ScimService } from '../systems/scim-service';
import { describeBrowser, launch, seriousViolations, signedIn, withRole } from './browser';

describeBrowser('the console, when the brake holds', () => {
  const stack = suiteStack();
  let browser, tenant, page;

  const sees = (text) => page.getByText(text).first().waitFor();
  const row = (text) => page.locator('main').getByRole('row').filter({ hasText: text });

  /** Twelve made-up people. */
  const roster = (department) =>
    [
      'Employee ID,Email,Full Name,Department',
      ...[...'ABCDEFGHIJKL'].map((id) => `${id},${id.toLowerCase()}@example.com,Person ${id},${department}`),
    ].join('\n');

  beforeAll(async () => {
    browser = await launch(stack);
  });

  beforeEach(async () => {
    tenant = await Tenant.provision(embedded.url);
    await tenant.policy('Sales', { department: 'Sales' }, ['app/use'], { grace_period_days: 0 });
    await tenant.import(roster('Sales'));
    page = await signedIn(browser, tenant, await withRole(tenant, 'admin'));
  });

  afterEach(() => expect(page.faults).toEqual([]));

  it('says what an edit of a mapping would do to whom, and lets an admin cancel it or approve it for some', async () => {
    const target = await new ScimService().start(stack);
    const { id } = await tenant.connect('app', target);
    for (const key of 'ABCDEFGHIJKL') await tenant.delivered(await tenant.person(key));
    const review = async () => {
      await tenant.send('PATCH', `/connectors/${id}`, { mapping: { userName: 'id-{{external_id}}' } });
      await page.visit(`/targets/${id}`);
      await page.getByRole('link', { name: 'Review the edit' }).click();
      await sees('userName would change for 12 of 14 people.');
    };

    await review();
    await page.button('Cancel it').click();
    await page.confirm('Cancel it');
    await sees('Cancelled');
    expect((await tenant.get(`/connectors/${id}`)).mapping).toEqual({});

    await review();
    await row('Person A').getByText('userName: a@example.com → id-A').waitFor();
    for (const name of ['Person A', 'Person B']) await page.getByRole('checkbox', { name: `Select ${name}` }).check();
    if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/held.png` });
    expect(await seriousViolations(page)).toEqual([]);
    await page.button('Approve these and reject the rest').click();
    await sees('It goes ahead for 2 people, and is rejected for 10 others.');
    await page.confirm('Approve these and reject the rest');
    await row('Person C').getByText('Rejected').waitFor();
    const renamed = async () => (await target.names()).filter((name) => name.startsWith('id-')).sort();
    await eventually(async () => expect(await renamed()).toEqual(['id-A', 'id-B']));
    await tenant.send('DELETE', `/connectors/${id}`);
  });

  it('says why a file would be held, and lets an admin approve all of it', async () => {
    await page.visit('/sources');
    const file = { name: 'staff.csv', mimeType: 'text/csv', buffer: Buffer.from(roster('')) };
    await page.locator('input[type=file]').setInputFiles(file);
    await sees('The brake would hold this for approval, because it would harm 12 people.');
    await sees('Department went from Sales to empty for 12 of 14 people.');
    await page.button('Apply').click();
    await row('Person A').getByText('Loses app/use').waitFor();
    await page.button('Approve all').click();
    await page.confirm('Approve all');
    await eventually(async () => expect(await tenant.held(await tenant.person('A'))).toEqual([]));
  });

  it("has the leavers' threshold among the settings", async () => {
    await page.visit('/settings');
    const field = page.getByLabel('Leavers that a file or directory may name (percent)');
    expect(await field.inputValue()).toBe('50');
    await field.fill('35');
    await field.press('Enter');
    await eventually(async () => expect((await tenant.get('/tenant')).brake_leaver_percent).toBe(35));
  });
});
