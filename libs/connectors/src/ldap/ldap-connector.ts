import { Attribute, EqualityFilter, escapeFilter } from 'ldapts';
import { cannot } from '@tenure/platform/outbound';
import { sameJson, type Attributes, type Json } from '@tenure/rules';
import { onlyOne, type AccountSystem, type Found } from '../account-system';
import type { ConnectorType, DesiredAccount } from '../connector';
import { unknownPassword } from '../passwords';
import { stepwise } from '../stepwise';
import { comparableDn, escapeDnValue } from './distinguished-names';
import { firstValue, flavourOf, LOCKED_FOR_GOOD, requiredValue } from './ldap-flavours';
import { ldapChange, LdapGroups } from './ldap-groups';
import { LdapConfig, LdapCredentials, LdapSession, type LdapEntry } from './ldap-session';

const NAMING = { openldap: { name: 'uid', rdn: 'uid' }, active_directory: { name: 'userPrincipalName', rdn: 'cn' } };

function textsOf(value: Json): string[] {
  return [value].flat().flatMap((each) => (each === null || typeof each === 'object' ? [] : String(each)));
}

/** Active Directory enables no account without a password, and takes one over TLS only. */
function startingValues({ flavour }: LdapConfig, enabled: boolean): Attribute[] {
  const values: Record<string, string[] | Buffer[]> =
    flavour === 'openldap'
      ? { objectClass: ['inetOrgPerson'], ...(!enabled && { pwdAccountLockedTime: [LOCKED_FOR_GOOD] }) }
      : {
          objectClass: ['user'],
          unicodePwd: [Buffer.from(`"${unknownPassword()}"`, 'utf16le')],
          userAccountControl: [enabled ? '512' : '514'],
        };
  return Object.entries(values).map(([type, all]) => new Attribute({ type, values: all }));
}

function ldapSystem(session: LdapSession, config: LdapConfig): AccountSystem {
  const flavour = flavourOf(config);
  const groups = new LdapGroups(session, config);
  const naming = NAMING[config.flavour];
  const attributes = [flavour.key, naming.name, ...flavour.statusAttributes];
  const entryIn = ({ values: { dn, ...values } }: Found): LdapEntry => ({
    dn: dn as string,
    values: values as LdapEntry['values'],
  });
  const foundOf = (entry: LdapEntry): Found => ({
    accountId: requiredValue(entry, flavour.key),
    name: firstValue(entry, naming.name) ?? entry.dn,
    enabled: !flavour.isLocked(entry),
    values: { ...(entry.values as Attributes), dn: entry.dn },
  });
  const search = async (filter: string, { values }: DesiredAccount): Promise<Found[]> =>
    (
      await session.search(config.users_dn, `(&${flavour.userFilter}${filter})`, [
        ...attributes,
        ...Object.keys(values),
      ])
    ).map(foundOf);
  const find = (name: string, account: DesiredAccount): Promise<Found[]> =>
    search(escapeFilter`(${naming.name}=${name})`, account);
  const replace = async (found: Found, values: Record<string, string[]>): Promise<void> => {
    const changes = Object.entries(values).map(([type, all]) => ldapChange('replace', type, all));
    if (changes.length > 0) await session.run((client) => client.modify(entryIn(found).dn, changes));
  };
  return {
    groups,
    find,
    test: () => session.search(config.users_dn, '(objectClass=*)', ['1.1'], 'base'),
    async get(id, account) {
      // As a filter object, since an objectGUID is bytes that are no text.
      const filter = new EqualityFilter({
        attribute: flavour.key,
        value: flavour.key === 'objectGUID' ? Buffer.from(id, 'hex') : id,
      });
      const [entry] = await session.search(config.users_dn, filter, [...attributes, ...Object.keys(account.values)]);
      return entry === undefined ? null : foundOf(entry);
    },
    async create(account) {
      const [name = ''] = account.names;
      const given = Object.entries({ ...account.values, [naming.rdn]: name }).map(
        ([type, value]) => new Attribute({ type, values: textsOf(value) }),
      );
      const entry = [
        ...startingValues(config, account.state === 'enabled'),
        ...given.filter(({ values }) => values.length > 0),
      ];
      await session.run((client) => client.add(`${naming.rdn}=${escapeDnValue(name)},${config.users_dn}`, entry));
      return (
        onlyOne(await find(name, account), 'accounts') ??
        Promise.reject(cannot('The new entry does not match user_filter.'))
      );
    },
    update(found, { values }) {
      // An entry is never renamed, since groups that name it by its DN would keep the old one.
      const rdn = entryIn(found).dn.split('=', 1).join().toLowerCase();
      const wanted = Object.entries(values).map(([name, value]): [string, string[]] => [name, textsOf(value)]);
      const changed = wanted.filter(
        ([name, all]) =>
          all.length > 0 && name.toLowerCase() !== rdn && !sameJson(found.values[name.toLowerCase()], all),
      );
      return replace(found, Object.fromEntries(changed));
    },
    setEnabled: (found, enabled) => replace(found, flavour.lock(entryIn(found), !enabled)),
    delete: (found) => session.run((client) => client.del(entryIn(found).dn)),
    async *list() {
      const byMember = await groups.byMember();
      for await (const entries of session.pages(config.users_dn, flavour.userFilter, attributes)) {
        yield entries.map((entry) => ({ ...foundOf(entry), groups: byMember.get(comparableDn(entry.dn)) ?? [] }));
      }
    },
    close: () => session.close(),
  };
}

export const ldapConnector: ConnectorType<LdapConfig, LdapCredentials> = {
  description: 'People and groups in OpenLDAP or Active Directory',
  config: LdapConfig,
  credentials: LdapCredentials,
  mapping: ({ flavour }) => ({
    ...(flavour === 'openldap'
      ? {
          uid: '{{email | external_id | id}}',
          cn: '{{display_name | email | id}}',
          departmentNumber: '{{attributes.department}}',
        }
      : { userPrincipalName: '{{email}}', department: '{{attributes.department}}' }),
    sn: '{{last_name | id}}',
    givenName: '{{attributes.first_name}}',
    displayName: '{{display_name}}',
    mail: '{{email}}',
    title: '{{attributes.job_title}}',
  }),
  open: (config, credentials, { line }) => stepwise(ldapSystem(new LdapSession(config, credentials, line), config)),
};
