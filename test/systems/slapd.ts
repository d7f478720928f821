import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from 'ldapts';
import { freePort } from '@tenure/platform/servers';
import { scratchDirectory } from '@tenure/platform/testing';
import { escapeRdn, LdapTarget } from './ldap-target';
import { describeIf, runServer, whenUp } from './local-server';

const SLAPD = '/usr/sbin/slapd';
const ROOT = 'dc=example,dc=com';
const PASSWORD = 'a-made-up-ldap-password';

export const describeSlapd = describeIf(existsSync(SLAPD));

/** RFC 2307bis makes posixGroup auxiliary, so that a group can be of two kinds at once. */
function posixSchema(bis) {
  const schema = readFileSync('/etc/ldap/schema/nis.schema', 'utf8');
  return bis ? schema.replace(/(NAME 'posixGroup'[^)]*?)STRUCTURAL/, '$1AUXILIARY') : schema;
}

const configuration = (directory, { overlay = true, defaultPolicy = true, bis = false, access = '' }) => `
${['core', 'cosine', 'inetorgperson', 'misc'].map((name) => `include /etc/ldap/schema/${name}.schema`).join('\n')}
${posixSchema(bis)}
modulepath /usr/lib/ldap
moduleload back_mdb
${overlay === null ? '' : 'moduleload ppolicy'}
database mdb
suffix "${ROOT}"
rootdn "cn=root,${ROOT}"
rootpw ${PASSWORD}
directory ${directory}
maxsize 1073741824
dbnosync
index objectClass,entryUUID,uid,mail,employeeNumber,member,uniqueMember,memberUid eq
limits dn.exact="cn=tenure,${ROOT}" size=500 size.prtotal=unlimited
${access}
access to * by dn.exact="cn=tenure,${ROOT}" write by dn.exact="cn=unpaged,${ROOT}" write by * read
${overlay ? 'overlay ppolicy' : ''}
${overlay && defaultPolicy ? `ppolicy_default "cn=policy,${ROOT}"` : ''}
`;

/**
 * Debian's OpenLDAP with the ppolicy overlay. `tenure` may page through all. `unpaged` has the default size limit, and
 * so has `limited`, which may not write either.
 */
export class Slapd extends LdapTarget {
  credentials = { bind_dn: `cn=tenure,${ROOT}`, password: PASSWORD };
  limited = { bind_dn: `cn=limited,${ROOT}`, password: PASSWORD };
  unpaged = { bind_dn: `cn=unpaged,${ROOT}`, password: PASSWORD };
  asRoot = { bind_dn: `cn=root,${ROOT}`, password: PASSWORD };
  root = ROOT;
  groupClass = 'groupOfNames';
  nameAttribute = 'uid';
  loginAttribute = 'uid';

  /** With `overlay: false` the module is loaded and not used, and with null it is not even loaded. `access` rules come first. */
  async start(stack, options = {}) {
    const directory = scratchDirectory(stack);
    const url = `ldap://127.0.0.1:${await freePort()}`;
    writeFileSync(join(directory, 'slapd.conf'), configuration(directory, options));
    const output = runServer(stack, SLAPD, ['-f', join(directory, 'slapd.conf'), '-h', url, '-d', '0']);
    this.client = new Client({ url });
    stack.defer(() => this.client.unbind());
    await whenUp(output, () => this.client.bind(`cn=root,${ROOT}`, PASSWORD));
    await this.client.add(ROOT, { objectClass: ['dcObject', 'organization'], o: 'Made-up Ltd' });
    if (options.overlay !== null) await this.addPolicy('policy', 'TRUE');
    for (const cn of ['tenure', 'limited', 'unpaged'])
      await this.client.add(`cn=${cn},${ROOT}`, { objectClass: 'person', sn: cn, userPassword: PASSWORD });
    for (const ou of ['people', 'groups'])
      await this.client.add(`ou=${ou},${ROOT}`, { objectClass: 'organizationalUnit' });
    this.config = { url, users_dn: `ou=people,${ROOT}`, groups_dn: `ou=groups,${ROOT}` };
    return this;
  }

  async addPolicy(cn, pwdLockout) {
    const dn = `cn=${cn},${ROOT}`;
    await this.client.add(dn, { objectClass: ['device', 'pwdPolicy'], pwdAttribute: 'userPassword', pwdLockout });
    return dn;
  }

  async addEntry({ login, email, alias, employeeNumber, displayName, enabled, password }) {
    await this.addGiven(this.dnOf(escapeRdn(login)), {
      objectClass: 'inetOrgPerson',
      cn: displayName ?? login,
      sn: (displayName ?? login).split(' ').at(-1),
      displayName,
      mail: alias ? [email, alias] : email,
      employeeNumber,
      userPassword: password,
    });
    if (!enabled) await this.replace((await this.entry(login)).dn, { pwdAccountLockedTime: '000001010000Z' });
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
