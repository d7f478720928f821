import { eventually, Tenant } from '@tenure/platform/testing';
import { backdate, codeOf, linkTo } from '../journeys/signing-in';
import { embedded, suiteStack } from '../servers';
import { describeBrowser, launch, PASSWORD, seriousViolations } from './browser';

describeBrowser('signing in to the console', () => {
  const stack = suiteStack();

  it('takes an invited admin through a passkey, a step-up and an authenticator app', async () => {
    const tenant = await Tenant.provision(embedded.url);
    const admin = await tenant.user();
    await tenant.send('PUT', `/users/${admin.id}/role`, { role: 'admin' });
    await tenant.send('PATCH', '/auth/policy', { mfa_required_roles: ['admin'] });
    await tenant.post(`/users/${admin.id}/invitation`);

    const context = await (await launch(stack)).newContext({ reducedMotion: 'reduce' });
    const page = await context.newPage();
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.message));
    const cdp = await context.newCDPSession(page);
    await cdp.send('WebAuthn.enable');
    await cdp.send('WebAuthn.addVirtualAuthenticator', {
      options: {
        protocol: 'ctap2',
        transport: 'internal',
        hasResidentKey: true,
        hasUserVerification: true,
        isUserVerified: true,
      },
    });
    const click = (name, within = page) => within.getByRole('button', { name, exact: true }).click();

    // A passkey belongs to a host name.
    await page.goto((await linkTo(tenant, admin)).replace('127.0.0.1', 'localhost'));
    await page.getByLabel('Password').fill(PASSWORD);
    await click('Continue');
    await click('Add a passkey');
    await page.getByText(/^([\da-f]{5}[-\s]?){40}$/).waitFor();
    await click('I have kept them');
    await click('Sign out');

    await page.getByRole('button', { name: 'Reset my password' }).waitFor();
    await page.getByLabel('Email').fill(admin.email);
    await page.getByLabel('Password').fill(PASSWORD);
    await click('Sign in');
    const proving = page.waitForRequest(/mfa\/verify/);
    await click('Use a passkey');
    await page.getByRole('link', { name: 'Settings' }).click();

    const second = await tenant.signIn(admin, PASSWORD);
    const replay = { method: 'POST', headers: { authorization: `Bearer ${second.token}` } };
    const site = new URL(page.url()).origin;
    expect((await fetch(`${site}/auth/mfa/options`, replay)).status).toBe(200);
    const replayed = await fetch(`${site}/auth/mfa/verify`, {
      ...replay,
      headers: { ...replay.headers, 'content-type': 'application/json' },
      body: (await proving).postData(),
    });
    expect((await replayed.json()).errors).toMatchObject([{ field: 'credential' }]);

    await backdate('sessions', ['verified_at'], admin, '1 hour');
    await page.getByRole('tab', { name: 'Sign-in policy' }).click();
    await page.getByLabel('Max sessions').fill('3');
    await click('Save', page.locator('section', { has: page.getByLabel('Max sessions') }));
    await page.getByRole('button', { name: 'Use a passkey' }).waitFor();
    expect([await seriousViolations(page), (await tenant.get('/auth/policy')).max_sessions]).toEqual([[], null]);
    await click('Use a passkey');
    await eventually(async () => expect((await tenant.get('/auth/policy')).max_sessions).toBe(3));

    await page.getByRole('link', { name: 'My account' }).click();
    await click('Add an authenticator app');
    await page.getByRole('textbox', { name: 'Code' }).fill(codeOf(await page.getByText(/^[A-Z2-7]{32}$/).innerText()));
    await click('Add');
    await page.getByRole('cell', { name: 'Authenticator app' }).waitFor();
    expect(faults).toEqual([]);
  });
});
