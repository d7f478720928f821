import { Tenant } from '@tenure/platform/testing';
import { embedded } from '../servers';

const ENTERPRISE = 'urn:ietf:params:scim:schemas:extension:enterprise:2.0:User';

/** Another tenant's inbound SCIM, as a target. */
export class SecondTenure {
  type = 'scim';

  async start() {
    this.scim = await (await Tenant.provision(embedded.url)).scim();
    [this.config, this.credentials] = [{ base_url: this.scim.url }, { type: 'bearer', token: this.scim.token }];
    return this;
  }

  async find(kind, attribute, name) {
    return (await this.scim.post(`/${kind}/.search`, { filter: `${attribute} eq ${JSON.stringify(name)}` }))
      .Resources[0];
  }

  async account(name) {
    const user = await this.find('Users', 'userName', name);
    return user
      ? {
          enabled: user.active,
          groups: (user.groups ?? []).map(({ display }) => display).sort(),
          text: JSON.stringify(user),
        }
      : null;
  }

  async all(kind) {
    return (await this.scim.post(`/${kind}/.search`, { count: 200 })).Resources;
  }

  async handMade({ login, email, alias, employeeNumber, displayName, enabled = true, groups = [] }) {
    await this.scim.post('/Users', {
      userName: login,
      displayName,
      active: enabled,
      emails: email && [{ value: email, primary: true }, ...(alias ? [{ value: alias }] : [])],
      [ENTERPRISE]: employeeNumber && { employeeNumber },
    });
    for (const group of groups) await this.addTo(login, group);
  }

  async names() {
    return (await this.all('Users')).map(({ userName }) => userName).sort();
  }

  async snapshot() {
    return { users: await this.all('Users'), groups: await this.all('Groups') };
  }

  async enable(name) {
    await this.scim.send('PATCH', `/Users/${(await this.find('Users', 'userName', name)).id}`, {
      Operations: [{ op: 'replace', value: { active: true } }],
    });
  }

  async addTo(name, displayName) {
    const { id } =
      (await this.find('Groups', 'displayName', displayName)) ?? (await this.scim.post('/Groups', { displayName }));
    const value = [{ value: (await this.find('Users', 'userName', name)).id }];
    await this.scim.send('PATCH', `/Groups/${id}`, { Operations: [{ op: 'add', path: 'members', value }] });
  }
}
