import { eventually, Tenant } from '@tenure/platform/testing';
import { embedded, suiteStack } from '../servers';
import { describeBrowser, launch, PASSWORD, seriousViolations, signedIn } from './browser';

describeBrowser('the console', () => {
  const stack = suiteStack();
  const NAME = '<img src=x onerror=alert(1)>';

  it('takes an admin from an empty tenant through a policy, a file, a move and an archive to a held run', async () => {
    const tenant = await Tenant.provision(embedded.url);
    const admin = await tenant.send('PATCH', `/users/${tenant.adminId}`, { password: PASSWORD });
    await tenant.entitlement('crm/agent');
    const page = await signedIn(await launch(stack), tenant, admin, { timezoneId: 'Australia/Melbourne' });
    const sees = (text) => page.getByText(text).first().waitFor();
    await sees('First steps');
    await page.reload();
    await sees('First steps');
    expect(
      await page.evaluate(() =>
        JSON.stringify([globalThis.document.cookie, { ...localStorage }, { ...sessionStorage }]),
      ),
    ).not.toMatch(/tn[af]_/);

    const rows = Array.from(
      { length: 24 },
      (_, n) => `${n},p${n}@example.com,${n === 0 ? NAME : `Person ${n}`},${n < 16 ? 'Sales' : 'Finance'},Leeds`,
    );
    await page.visit('/sources');
    await page.locator('input[type=file]').setInputFiles({
      name: 'staff.csv',
      mimeType: 'text/csv',
      buffer: Buffer.from(['Employee ID,Email,Full Name,Abteilung,Location', ...rows].join('\n')),
    });
    await page.getByRole('combobox', { name: 'Abteilung' }).fill('department');
    await page.keyboard.press('Tab');
    await page.button('Save and try again').click();
    await sees('Department: Sales');
    await sees('Applying it makes 24 joiners');
    expect(await tenant.total('/users')).toBe(1);
    await page.button('Apply').click();
    await eventually(async () => expect(await tenant.total('/users?department=Sales')).toBe(16));

    await page.visit('/policies/new');
    await page.choose('Attribute 1', 'department');
    await page.choose('Value 1', 'Sales');
    await page.choose('Entitlements', 'crm/agent');
    await sees('16 people gain access, and 0 lose some.');
    await page.getByLabel('Grace period').fill('0');
    await page.button('Save').click();
    await sees('Must not be empty');
    await page.getByRole('textbox', { name: 'Name' }).fill('Sales');
    await page.button('Save').click();
    await sees('Completed');

    await page.visit('/people');
    await page.getByRole('searchbox').fill('onerror');
    await page.waitForURL(/q=onerror/);
    await page.getByRole('link', { name: NAME }).click();
    await page.button('Why?').click();
    await sees('Policy Sales');
    await sees(/GMT\+1[01]|AE[DS]T/);
    await page.keyboard.press('Escape');
    await page.button('Edit or move').click();
    await page.choose('Value of department', 'Finance');
    await page.confirm('Edit or move');
    await sees('They have no access.');

    const [leaver, heir] = [await tenant.person('0'), await tenant.person('20')];
    await tenant.asset(leaver, 'apps');
    await page.button('Archive').click();
    await sees('They own 1 asset.');
    await page.getByLabel('Delete it all').check();
    expect(await page.dialog.getByRole('button', { name: 'Archive' }).isDisabled()).toBe(true);
    await page.getByLabel('Transfer to someone else').check();
    await page.choose('New owner', 'Person 20');
    expect(await seriousViolations(page)).toEqual([]);
    await page.confirm('Archive');
    await sees('Offboarding checklist');
    expect(await tenant.all('/assets')).toMatchObject([{ owner_id: heir.id }]);

    await page.visit('/policies');
    await page.getByRole('link', { name: 'Sales' }).click();
    await page.button('Disable').click();
    await page.confirm('Disable');
    await sees('The brake holds this');
    await page.visit('/');
    await page.getByRole('link', { name: 'Review' }).click();
    await page.button('Approve all').click();
    await sees('It goes ahead for the 15 people');
    await page.confirm('Approve all');
    await eventually(async () => expect(await tenant.held(await tenant.person('1'))).toEqual([]));

    await page.button('Sign out').click();
    await sees('Sign in to Tenure');
    expect([page.faults, await tenant.all(`/users/${admin.id}/sessions`)]).toEqual([[], []]);
  });
});
