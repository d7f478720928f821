import { Api, Tenant } from '@tenure/platform/testing';
import { embedded, suiteStack } from '../servers';
import { describeBrowser, launch, seriousViolations, signedIn, withRole } from './browser';

describeBrowser("the console, on a leaver's secrets", () => {
  const stack = suiteStack();

  it('rotates one, shows the new value, and accepts another', async () => {
    const tenant = await Tenant.provision(embedded.url);
    const admin = await withRole(tenant, 'admin', { display_name: 'Bob Birch' });
    const leaver = await tenant.member();
    await tenant.send('PUT', `/users/${leaver.id}/role`, { role: 'admin' });
    for (const name of ['Provider', 'Vault']) await leaver.post('/admin/scim/tokens', { name });
    await tenant.become(leaver, 'deactivated');
    const page = await signedIn(await launch(stack), tenant, admin);
    const row = (text) => page.locator('main tr').filter({ hasText: text });
    await page.visit(`/people/${leaver.id}?view=offboarding`);

    await row('Provider').getByRole('button', { name: 'Rotate' }).click();
    await page.dialog.getByLabel('Overlap').fill('0');
    await page.dialog.getByRole('button', { name: 'Rotate', exact: true }).click();
    await row('Provider').getByText('It no longer works').waitFor();
    const [token] = /tnr_[\w-]+/.exec(await page.dialog.innerText());
    expect((await new Api(tenant.url, token).call('GET', '/scim/v2/Users')).status).toBe(200);
    await page.keyboard.press('Escape');
    await page.dialog.waitFor({ state: 'detached' });

    await row('Vault').getByRole('button', { name: 'Accept' }).click();
    await page.dialog.getByLabel('Reason').fill('It never left the vault.');
    await page.confirm('Accept');
    await row('Vault').getByText('Bob Birch').waitFor();
    await tenant.verified(leaver);
    expect({ faults: page.faults, violations: await seriousViolations(page) }).toEqual({ faults: [], violations: [] });
  });
});
