import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from 'ldapts';
import { freePort } from '@tenure/platform/servers';
import { scratchDirectory } from '@tenure/platform/testing';
import { LdapTarget } from './ldap-target';
import { describeIf, runServer, whenUp } from './local-server';

const SLAPD = '/usr/sbin/slapd';
const ROOT = 'dc=example,dc=com';
const PASSWORD = 'a-made-up-ldap-password';

export const describeSlapd = describeIf(existsSync(SLAPD));

const configuration = (directory) => `
${['core', 'cosine', 'inetorgperson'].map((name) => `include /etc/ldap/schema/${name}.schema`).join('\n')}
modulepath /usr/lib/ldap
moduleload back_mdb
moduleload ppolicy
database mdb
suffix "${ROOT}"
rootdn "cn=root,${ROOT}"
rootpw ${PASSWORD}
directory ${directory}
dbnosync
index objectClass,entryUUID,uid,mail,member eq
limits dn.exact="cn=tenure,${ROOT}" size=500 size.prtotal=unlimited
access to * by dn.exact="cn=tenure,${ROOT}" write by * read
overlay ppolicy
ppolicy_default "cn=policy,${ROOT}"
`;

/** Debian's OpenLDAP with the ppolicy overlay. `tenure` may page through all; `limited` has the default size limit. */
export class Slapd extends LdapTarget {
  credentials = { bind_dn: `cn=tenure,${ROOT}`, password: PASSWORD };
  limited = { bind_dn: `cn=limited,${ROOT}`, password: PASSWORD };
  nameAttribute = 'uid';

  async start(stack) {
    const directory = scratchDirectory(stack);
    const url = `ldap://127.0.0.1:${await freePort()}`;
    writeFileSync(join(directory, 'slapd.conf'), configuration(directory));
    const output = runServer(stack, SLAPD, ['-f', join(directory, 'slapd.conf'), '-h', url, '-d', '0']);
    this.client = new Client({ url });
    stack.defer(() => this.client.unbind());
    await whenUp(output, () => this.client.bind(`cn=root,${ROOT}`, PASSWORD));
    await this.client.add(ROOT, { objectClass: ['dcObject', 'organization'], o: 'Made-up Ltd' });
    await this.client.add(`cn=policy,${ROOT}`, {
      objectClass: ['device', 'pwdPolicy'],
      pwdAttribute: 'userPassword',
      pwdLockout: 'TRUE',
    });
    for (const cn of ['tenure', 'limited'])
      await this.client.add(`cn=${cn},${ROOT}`, { objectClass: 'person', sn: cn, userPassword: PASSWORD });
    for (const ou of ['people', 'groups'])
      await this.client.add(`ou=${ou},${ROOT}`, { objectClass: 'organizationalUnit' });
    this.config = { url, users_dn: `ou=people,${ROOT}`, groups_dn: `ou=groups,${ROOT}` };
    return this;
  }

  dnOf(id) {
    return `uid=${id},${this.config.users_dn}`;
  }

  isEnabled(entry) {
    return entry.pwdAccountLockedTime !== '000001010000Z';
  }

  async enable(name) {
    await this.replace((await this.entry(name)).dn, { pwdAccountLockedTime: [] });
  }

  async setPassword(name, userPassword) {
    await this.replace((await this.entry(name)).dn, { userPassword });
  }

  async put(id, { enabled = true, email = `${id}@example.com`, department = 'Sales', ...more } = {}) {
    await this.client
      .add(this.dnOf(id), { objectClass: 'inetOrgPerson', cn: id, sn: id })
      .catch((error) => error.code === 68 || Promise.reject(error));
    await this.replace(this.dnOf(id), {
      mail: email,
      departmentNumber: department,
      pwdAccountLockedTime: enabled ? [] : '000001010000Z',
      ...more,
    });
  }

  remove(id) {
    return this.client.del(this.dnOf(id));
  }

  async putGroup(id, name, members) {
    const dn = `cn=${name},${this.config.groups_dn}`;
    await this.client
      .add(dn, { objectClass: 'groupOfNames', member: ROOT })
      .catch((error) => error.code === 68 || Promise.reject(error));
    await this.replace(dn, { member: [ROOT, ...members.map((member) => this.dnOf(member))] });
  }
}
