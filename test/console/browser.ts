import { existsSync } from 'node:fs';
import { AxeBuilder } from '@axe-core/playwright';
import { chromium } from 'playwright-core';
import { describeIf } from '../systems/local-server';

const executablePath = process.env.TENURE_TEST_CHROMIUM ?? '/usr/bin/chromium';

export const describeBrowser = describeIf(existsSync(executablePath));
export const PASSWORD = 'their own pass phrase';

export async function launch(stack) {
  const browser = await chromium.launch({ executablePath });
  stack.defer(() => browser.close());
  return browser;
}

/** A page that is signed in. `faults` fills with its errors, with what its policy refuses, and with calls to other hosts. */
export async function signedIn(browser, tenant, { email }, options = {}) {
  const page = await (
    await browser.newContext({ viewport: { width: 1360, height: 860 }, reducedMotion: 'reduce', ...options })
  ).newPage();
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => /Content.Security.Policy/.test(message.text()) && faults.push(message.text()));
  page.on(
    'request',
    (request) =>
      !/^(data:|blob:)/.test(request.url()) && !request.url().startsWith(tenant.url) && faults.push(request.url()),
  );
  await page.goto(`${tenant.url}/?tenant=${tenant.id}`);
  await page.getByLabel('Email').fill(email);
  await page.getByLabel('Password').fill(PASSWORD);
  await page.keyboard.press('Enter');
  await page.getByRole('button', { name: 'Sign out' }).waitFor();
  return Object.assign(page, {
    faults,
    button: (name) => page.getByRole('button', { name, exact: true }),
    dialog: page.getByRole('dialog'),
    confirm: async (name) => {
      await page.dialog.getByRole('button', { name, exact: true }).click();
      await page.dialog.waitFor({ state: 'detached' });
    },
    choose: async (label, option) => {
      await page.getByRole('combobox', { name: label }).fill(option);
      await page.getByRole('option', { name: option }).first().click();
    },
    visit: async (path) => {
      await page.goto(`${tenant.url}/?tenant=${tenant.id}#${path}`);
      await page.getByRole('heading', { level: 1 }).waitFor();
      await page.waitForFunction(
        () =>
          !/…/.test(globalThis.document.querySelector('main').innerText.replace('Why not…', '')) &&
          !globalThis.document.querySelector('.mantine-Skeleton-root'),
      );
    },
  });
}

export async function seriousViolations(page) {
  const { violations } = await new AxeBuilder({ page })
    .setLegacyMode()
    .options({ resultTypes: ['violations'] })
    .analyze();
  return violations
    .filter(({ impact }) => ['serious', 'critical'].includes(impact))
    .map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 200)} ${nodes[0].failureSummary}`);
}

export async function withRole(tenant, role, more = {}) {
  const user = await tenant.user({}, { password: PASSWORD, email: `${role}@example.com`, ...more });
  await tenant.send('PUT', `/users/${user.id}/role`, { role });
  return user;
}
