import { Tenant } from '@tenure/platform/testing';
import { embedded } from '../servers';
import { Graph } from '../systems/graph';
import { Kratos } from '../systems/kratos';
import { LegacyDatabase } from '../systems/legacy-database';
import { Okta } from '../systems/okta';
import { RestApplication } from '../systems/rest-application';
import { describeSamba, Samba } from '../systems/samba';
import { ScimService } from '../systems/scim-service';
import { SecondTenure } from '../systems/second-tenure';
import { describeSlapd, Slapd } from '../systems/slapd';
import { activeDirectoryCalls } from './active-directory-calls';
import { conforms } from './conformance';
import { oldDirectory } from './old-directory';
import { oldDomain } from './old-domain';

function leaverCannotBind(running) {
  it("fails a leaver's bind, and shows them as disabled to a directory sync", async () => {
    const { system, tenant, joined } = running();
    const [user, password] = [await joined(), 'Their-own-passw0rd'];
    await system.setPassword(user.email, password);
    expect(await system.canBind(user.email, password)).toBe(true);
    const reader = await Tenant.provision(embedded.url);
    const { id } = await reader.post('/directories', {
      name: 'Staff',
      provider: 'ldap',
      config: system.config,
      credentials: system.credentials,
      create_users: true,
      sync_groups: true,
    });
    const sync = async (mode) =>
      (await reader.finished((await reader.post(`/directories/${id}/sync`, { mode })).id)).result;
    expect((await sync('full')).created).toBeGreaterThan(0);
    await tenant.become(user, 'deactivated');
    await tenant.verified(user);
    expect([await system.canBind(user.email, password), (await sync('changes')).archived]).toEqual([false, 1]);
  });
}

describe.each(
  [ScimService, SecondTenure, Okta, Graph, Kratos, RestApplication, LegacyDatabase].map((System) => [
    System.name,
    System,
  ]),
)('%s', (_, System) => conforms(System));
describeSlapd('OpenLDAP', () => conforms(Slapd, { more: leaverCannotBind, last: oldDirectory }));
describeSamba('Samba as Active Directory', () =>
  conforms(Samba, {
    more: leaverCannotBind,
    last(running) {
      oldDirectory(running);
      oldDomain(running);
      activeDirectoryCalls(running);
    },
  }),
);
