import { Attribute, Change, Client, escapeFilter } from 'ldapts';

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

  async entry(name) {
    const filter = escapeFilter`(${this.nameAttribute}=${name})`;
    return (await this.client.search(this.config.users_dn, { filter, attributes: ['*', 'pwdAccountLockedTime'] }))
      .searchEntries[0];
  }

  async account(name) {
    const entry = await this.entry(name);
    if (entry === undefined) return null;
    const { searchEntries } = await this.client.search(this.config.groups_dn, {
      filter: escapeFilter`(member=${entry.dn})`,
    });
    return {
      enabled: this.isEnabled(entry),
      groups: searchEntries.map(({ cn }) => cn).sort(),
      text: JSON.stringify(entry),
    };
  }

  async addTo(name, group) {
    const [dn, member] = [`cn=${group},${this.config.groups_dn}`, (await this.entry(name)).dn];
    const objectClass = this.config.flavour ? 'group' : 'groupOfNames';
    const change = new Change({ operation: 'add', modification: new Attribute({ type: 'member', values: [member] }) });
    await this.client.add(dn, { objectClass, member }).catch(() => this.client.modify(dn, change));
  }

  async canBind(name, password) {
    const client = new Client({
      url: this.config.url,
      tlsOptions: this.config.ca_certificate && { ca: this.config.ca_certificate },
    });
    const bound = await client.bind((await this.entry(name)).dn, password).then(
      () => true,
      (error) => error.code !== 49 && Promise.reject(error),
    );
    await client.unbind();
    return bound;
  }
}
