import { eventually, Tenant } from '@tenure/platform/testing';
import { embedded, suiteStack } from '../servers';
import { describeBrowser, launch, PASSWORD, seriousViolations, signedIn, withRole } from './browser';

describeBrowser('delegation in the console', () => {
  const stack = suiteStack();
  let tenant, browser;

  beforeAll(async () => {
    [tenant, browser] = [await Tenant.provision(embedded.url), await launch(stack)];
  });

  it('copies a ready-made role, gives it to someone, and shows them only what is open to them', async () => {
    const desk = await tenant.user({ location: 'Oslo' }, { password: PASSWORD, display_name: 'Dag' });
    await tenant.user({ location: 'Oslo' }, { display_name: 'Ola' });
    await tenant.user({ location: 'Bergen' }, { display_name: 'Berit' });

    const admin = await signedIn(browser, tenant, await withRole(tenant, 'admin'));
    await admin.visit('/settings?view=roles');
    await admin
      .getByRole('row', { name: /Help desk/ })
      .getByRole('button', { name: 'Copy' })
      .click();
    await admin.dialog.getByLabel(/^Name/).fill('desk_oslo');
    await admin.dialog.getByRole('button', { name: 'Add a condition' }).click();
    await admin.dialog.getByRole('combobox', { name: 'Attribute 1' }).fill('location');
    await admin.dialog.getByRole('combobox', { name: 'Value 1' }).fill('Oslo');
    await admin.dialog.getByLabel(/^Name/).click();
    await admin.confirm('Copy');
    await admin.getByText('location equals Oslo').waitFor();
    expect(await seriousViolations(admin)).toEqual([]);

    await admin.visit(`/people/${desk.id}?view=sessions`);
    await admin.getByText('Their role in Tenure is member.').waitFor();
    await admin.button('Change role').click();
    await admin.dialog.getByRole('combobox', { name: 'Role' }).click();
    await admin.getByRole('option', { name: 'Desk oslo' }).click();
    await admin.confirm('Change role');

    const page = await signedIn(browser, tenant, desk);
    const refused = [];
    page.on('response', (response) => response.status() === 403 && refused.push(response.url()));
    await page.visit('/people');
    await page.getByRole('link', { name: 'Ola' }).waitFor();
    expect(await page.locator('main').innerText()).not.toContain('Berit');
    await page.getByRole('link', { name: 'Ola' }).click();
    await page.getByRole('tab', { name: 'Sessions' }).click();
    expect(await page.getByRole('tab').allInnerTexts()).toEqual(['Access', 'Timeline', 'Snapshots', 'Sessions']);
    await page.button('Invite').click();
    await page.confirm('Invite');
    for (const path of ['/lifecycle', '/catalogue']) await page.visit(path);
    expect({ refused, faults: [...admin.faults, ...page.faults] }).toEqual({ refused: [], faults: [] });
  });

  it("shows a manager a report's access and an owner the holders, and takes a request for the report", async () => {
    const kim = await tenant.user({}, { password: PASSWORD, display_name: 'Kim' });
    const sam = await tenant.user({}, { display_name: 'Sam', manager_id: kim.id });
    await tenant.grant(sam, 'crm/agent');
    await tenant.describe('crm/agent', { owner_id: kim.id });
    await tenant.entitlement('wiki/edit');

    const page = await signedIn(browser, tenant, kim);
    await page.getByRole('tab', { name: 'My applications' }).click();
    await page.getByRole('row', { name: /Sam.*crm\/agent/ }).waitFor();
    await page.getByRole('tab', { name: 'My reports' }).click();
    await page.button('Their access').click();
    await page.dialog.getByText('crm/agent').waitFor();
    await page.keyboard.press('Escape');
    await page.getByRole('link', { name: 'Ask for them' }).click();
    await page.getByText('The cart for Sam').waitFor();
    await page.button('Add wiki/edit').click();
    await page.getByLabel('Justification').fill('Writes the manual.');
    await page.button('Send the request').click();
    await eventually(async () =>
      expect(await tenant.all('/governance/access-requests')).toMatchObject([
        { user_id: sam.id, requested_by: kim.id },
      ]),
    );
  });
});
