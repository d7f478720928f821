import { join } from 'node:path';
import { eventually, scratchDirectory, Tenant } from '@tenure/platform/testing';
import { ApiClient } from '../../apps/cli/src/client/api-client';
import { loadSample } from '../../apps/cli/src/demo/load-sample';
import { connectWiki } from '../../apps/cli/src/demo/wiki/connect-wiki';
import { startWiki } from '../../apps/cli/src/demo/wiki/start-wiki';
import { DataDirectory } from '../../apps/cli/src/local/data-directory';
import { embedded, LONG_RUN, suiteStack } from '../servers';
import { describeBrowser, launch, seriousViolations, signedIn, withRole } from './browser';

describeBrowser("the console's pages, with the sample company", () => {
  const stack = suiteStack();
  let tenant, browser, pages;

  beforeAll(async () => {
    tenant = await Tenant.provision(embedded.url, { organization_name: 'Larkspur Instruments (made-up sample)' });
    const client = new ApiClient(tenant.url, tenant.token);
    await loadSample(client);
    const wiki = await connectWiki(client, await startWiki(stack, new DataDirectory(scratchDirectory(stack))));
    await tenant.get(`/connectors/${wiki}/report`);
    browser = await launch(stack);
    const first = (path) => eventually(async () => (await tenant.get(path)).items[0].id);
    const views = (path, ...names) => [path, ...names.map((view) => `${path}?view=${view}`)];
    pages = [
      '/',
      '/people',
      ...views(
        `/people/${await first('/users?external_id=1011')}`,
        'timeline',
        'snapshots',
        'accounts',
        'assets',
        'risk',
        'sessions',
        'records',
      ),
      `/people/${(await tenant.all('/users?state=deactivated')).at(-1).id}`,
      '/policies',
      `/policies/${await first('/governance/birthright-policies')}`,
      ...views('/lifecycle', 'operations', 'offboardings', 'pending_revocations', 'scheduled', 'states'),
      `/lifecycle/operations/${await first('/operations?status=held')}`,
      ...views('/sources', 'directories', 'scim', 'dead_letters', 'waiting_batches'),
      `/sources/directories/${await first('/directories')}`,
      ...views('/targets', 'tasks'),
      ...views(`/targets/${await first('/connectors')}`, 'limits'),
      ...views('/catalogue', 'entitlements', 'groups', 'roles', 'separation_of_duties', 'machine_identities'),
      `/catalogue/entitlements/${await first('/governance/entitlements')}`,
      `/catalogue/groups/${await first('/groups')}`,
      `/catalogue/roles/${await first('/governance/roles')}`,
      `/catalogue/machines/${await first('/nhi')}`,
      ...views('/audit', 'evidence', 'exports'),
      ...views('/settings', 'signing_in', 'sign_in_policy', 'mail'),
      ...views('/governance', 'campaigns', 'micro_certifications', 'exclusions', 'risk', 'mining', 'rules'),
      `/governance/campaigns/${await first('/governance/certification-campaigns?status=active')}`,
      ...views('/my-access', 'request_access'),
      '/my-decisions',
      '/account',
      ...views(`/targets/${wiki}`, 'doubts', 'report', 'plan', 'matching', 'queue', 'reconciliation', 'limits'),
      ...views(`/people/${await first('/users?external_id=1036')}`, 'accounts'),
    ];
  });

  async function tour(page, name, look) {
    const found = [];
    for (const [index, path] of pages.entries()) {
      if (name === 'dark' && index % 2 === 1 && !LONG_RUN) continue;
      await page.visit(path);
      if (process.env.SCREENSHOTS)
        await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${String(index).padStart(2, '0')}.png`) });
      const troubles = await page.locator('main [role=alert].mantine-Alert-root[data-trouble]').allInnerTexts();
      found.push(...[...troubles, ...(await look(index))].map((each) => `${path} ${each}`));
    }
    return [...found, ...page.faults];
  }

  it("give the sample's admin something to hold and to decide", () =>
    eventually(async () => {
      const lists = [
        'my-access',
        'access-requests?view=to_decide',
        'certification-items?view=to_decide',
        'certification-campaigns?micro=true',
      ];
      for (const list of lists) expect([list, await tenant.total(`/governance/${list}`)]).not.toEqual([list, 0]);
    }));

  it("keep every group of the sample's leaver after his account has been read by its id", async () => {
    await tenant.delivered(await tenant.person('1036'), ['applied', 'verified', 'withheld']);
    expect(await tenant.all('/accounts?q=cedarl')).toMatchObject([{ enabled: true, groups: ['admins', 'editors'] }]);
  });

  it('have no serious violation and show no bare id', async () => {
    const page = await signedIn(browser, tenant, await withRole(tenant, 'admin'));
    const bareIds = async () =>
      (await page.locator('main').innerText()).replaceAll(`tenant=${tenant.id}`, '').match(/[\da-f]{8}-[\da-f]{4}-/g) ??
      [];
    // The dark tour checks the pages that this one leaves out.
    const look = async (index) => [
      ...(LONG_RUN || index % 4 !== 0 ? await seriousViolations(page) : []),
      ...(await bareIds()),
    ];
    expect(await tour(page, 'light', look)).toEqual([]);
  }, 300_000);

  it('fit a narrow dark window, and show an auditor no write control', async () => {
    const page = await signedIn(browser, tenant, await withRole(tenant, 'auditor'), {
      colorScheme: 'dark',
      viewport: { width: 400, height: 800 },
    });
    const READING =
      /^(Why|Actions|Record|Read|People|Add one|CSV|JSON Lines|Report|Signed JSON|Evidence|All their data|Verify now|\d*$)/;
    const look = async (index) => [
      ...(/^\/(account|my-)/.test(pages[index])
        ? []
        : (await page.locator('main button:not([role=tab]):visible').allInnerTexts()).filter(
            (text) => !READING.test(text),
          )),
      ...((await page.evaluate(() => globalThis.document.documentElement.scrollWidth)) > 400 ? ['is too wide'] : []),
      ...(index % 4 === 0 ? await seriousViolations(page) : []),
    ];
    expect(await tour(page, 'dark', look)).toEqual([]);
  }, 300_000);
});
