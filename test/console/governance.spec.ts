import { eventually, Tenant } from '@tenure/platform/testing';
import { embedded, suiteStack } from '../servers';
import { ScimService } from '../systems/scim-service';
import { describeBrowser, launch, PASSWORD, seriousViolations, signedIn, withRole } from './browser';

describeBrowser('governance in the console', () => {
  const stack = suiteStack();

  it('takes a request from the cart to an account, and a campaign from its launch to a verified revocation', async () => {
    const [tenant, browser, target] = [
      await Tenant.provision(embedded.url),
      await launch(stack),
      await new ScimService().start(stack),
    ];
    const manager = await tenant.user({}, { password: PASSWORD, display_name: 'Kim' });
    const sam = await tenant.user({}, { password: PASSWORD, display_name: 'Sam', manager_id: manager.id });
    await tenant.connect('crm', target);
    await tenant.describe('crm/use', { owner_id: manager.id });

    const member = await signedIn(browser, tenant, sam);
    expect(await member.locator('nav a').allInnerTexts()).toEqual(['My access', 'My decisions', 'My account']);
    await member.getByRole('link', { name: 'Ask for more' }).click();
    await member.button('Add crm/use').click();
    await member.getByLabel('Justification').fill('I answer customers.');
    expect(await seriousViolations(member)).toEqual([]);
    await member.button('Send the request').click();
    await member.getByRole('cell', { name: 'Kim' }).waitFor();

    const approver = await signedIn(browser, tenant, manager);
    await approver.visit('/my-decisions');
    await approver.button('Approve').click();
    await approver.dialog.getByText('I answer customers.').waitFor();
    await approver.confirm('Approve');
    await eventually(() => expect(target.account(sam.email)).toMatchObject({ enabled: true, groups: ['crm/use'] }));

    const admin = await signedIn(browser, tenant, await withRole(tenant, 'admin'));
    await admin.visit('/governance?view=rules');
    await admin.getByRole('combobox', { name: 'Critical' }).press('ArrowDown');
    await admin.getByRole('option', { name: 'Admin' }).click();
    await admin.button('Save').click();
    await eventually(async () =>
      expect((await tenant.get('/governance/settings')).workflows).toMatchObject({
        high: ['manager', 'owner'],
        critical: ['manager', 'owner', 'admin'],
      }),
    );

    await admin.visit('/governance?view=campaigns');
    await admin.button('Launch a campaign').click();
    await admin.dialog.getByLabel('Name').fill('Winter review');
    expect(await admin.dialog.getByLabel(/^Deadline/).getAttribute('type')).toBe('datetime-local');
    await admin.getByRole('combobox', { name: 'Scope' }).click();
    await admin.getByRole('option', { name: 'Everyone' }).click();
    await admin.confirm('Launch a campaign');
    await admin.getByRole('heading', { name: 'Winter review' }).waitFor();

    await approver.reload();
    await approver.getByText('Winter review').waitFor();
    await approver.getByLabel('Select this page').check();
    expect(await seriousViolations(approver)).toEqual([]);
    await approver.button('Revoke 1').click();
    await approver.confirm('Revoke 1');
    await admin.getByText('1, and 1 verified as gone').waitFor();
    expect(target.account(sam.email)).toMatchObject({ enabled: false, groups: [] });
    expect([member, approver, admin].flatMap(({ faults }) => faults)).toEqual([]);
  }, 180_000);
});
