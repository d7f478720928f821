import { Attribute, Change, Client, escapeFilter } from 'ldapts';

const KINDS = ['person', 'group', 'groupOfNames', 'groupOfUniqueNames', 'posixGroup'];
const ACCOUNTS_AND_GROUPS = `(|${KINDS.map((kind) => `(objectClass=${kind})`).join('')})`;
const SIGN_IN_COUNTERS = /^(lastLogo|logonCount|badPwdCount|badPasswordTime|pwdFailureTime|pwdLastSuccess)/;

export function escapeRdn(value) {
  return value.replace(/["+,;<>\\=#]/g, (character) => `\\${character.charCodeAt(0).toString(16)}`);
}

/** What the tests see of either kind of directory. */
export class LdapTarget {
  type = 'ldap';
  config;
  client;

  replace(dn, values) {
    const changes = Object.entries(values).map(
      ([type, value]) =>
        new Change({ operation: 'replace', modification: new Attribute({ type, values: [value].flat() }) }),
    );
    return this.client.modify(dn, changes);
  }

  addGiven(dn, values) {
    const given = Object.entries(values).filter(([, value]) => value !== undefined && value !== null);
    return this.client.add(
      dn,
      given.map(([type, value]) => new Attribute({ type, values: [value].flat() })),
    );
  }

  async search(base, filter, attributes) {
    return (await this.client.search(base, { filter, attributes })).searchEntries;
  }

  /** Wherever it is in the directory. */
  async entry(name) {
    const filter = escapeFilter`(|(${this.nameAttribute}=${name})(${this.loginAttribute}=${name}))`;
    return (await this.search(this.root, filter, ['*', 'pwdAccountLockedTime']))[0];
  }

  async account(name) {
    const entry = await this.entry(name);
    if (entry === undefined) return null;
    const filter = this.config.flavour
      ? escapeFilter`(member=${entry.dn})`
      : escapeFilter`(|(member=${entry.dn})(uniqueMember=${entry.dn})(memberUid=${name}))`;
    const groups = await this.search(this.root, filter, ['cn']);
    return { enabled: this.isEnabled(entry), groups: groups.map(({ cn }) => cn).sort(), text: JSON.stringify(entry) };
  }

  async handMade({ enabled = true, groups = [], ...details }) {
    await this.addEntry({ ...details, enabled });
    for (const group of groups) await this.addTo(details.login, group);
  }

  async names() {
    const entries = await this.search(this.config.users_dn, '(objectClass=person)', ['*']);
    return entries.map((entry) => entry[this.nameAttribute] ?? entry[this.loginAttribute]).sort();
  }

  async snapshot() {
    const entries = await this.search(this.root, ACCOUNTS_AND_GROUPS, ['*', '+']);
    return Object.fromEntries(
      entries.map((entry) => [
        entry.dn,
        Object.fromEntries(Object.entries(entry).filter(([name]) => !SIGN_IN_COUNTERS.test(name))),
      ]),
    );
  }

  async addTo(name, group) {
    const [dn, member] = [`cn=${escapeRdn(group)},${this.config.groups_dn}`, (await this.entry(name)).dn];
    await this.client.add(dn, { objectClass: this.groupClass, member }).catch(() => this.addMember(dn, member));
  }

  addMember(dn, member) {
    const modification = new Attribute({ type: 'member', values: [member] });
    return this.client.modify(dn, new Change({ operation: 'add', modification }));
  }

  /** Gives the entry another RDN, and keeps its login. */
  async rename(login, rdn) {
    await this.client.modifyDN((await this.entry(login)).dn, rdn);
    await this.replace(`${rdn},${this.config.users_dn}`, { [this.loginAttribute]: login });
  }

  canSignIn(name, password) {
    return this.canBind(name, password);
  }

  async canBind(name, password) {
    return this.canBindAs((await this.entry(name)).dn, password);
  }

  async canBindAs(dn, password) {
    const client = new Client({
      url: this.config.url,
      tlsOptions: this.config.ca_certificate && { ca: this.config.ca_certificate },
    });
    const bound = await client.bind(dn, password).then(
      () => true,
      (error) => error.code !== 49 && Promise.reject(error),
    );
    await client.unbind();
    return bound;
  }
}
