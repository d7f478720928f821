import type { Json } from '@tenure/rules';
import { overlappingPosition, type DirectoryPerson, type DirectoryType } from '../directory';
import { gather } from '../http/answers';
import { comparableDn } from './distinguished-names';
import { firstValue, flavourOf, membersOf, requiredValue, type Flavour } from './ldap-flavours';
import { LdapConfig, LdapCredentials, LdapSession, type LdapEntry } from './ldap-session';

function personOf(entry: LdapEntry, flavour: Flavour, paths: string[]): DirectoryPerson {
  const manager = firstValue(entry, 'manager');
  const values = paths.map((path): [string, Json] => {
    const all = path === 'dn' ? [entry.dn] : (entry.values[path.toLowerCase()] ?? []);
    return [path, all.length > 1 ? all : (all[0] ?? null)];
  });
  return {
    key: requiredValue(entry, flavour.key),
    alias: comparableDn(entry.dn),
    enabled: flavour.isEnabled(entry),
    values: Object.fromEntries(values),
    manager: manager === undefined ? null : comparableDn(manager),
  };
}

export const ldapDirectory: DirectoryType<LdapConfig, LdapCredentials> = {
  config: LdapConfig,
  credentials: LdapCredentials,
  mapping: ({ flavour }) => ({
    email: 'mail',
    display_name: 'displayName | cn',
    first_name: 'givenName',
    last_name: 'sn',
    job_title: 'title',
    department: flavour === 'openldap' ? 'departmentNumber | ou' : 'department',
    employee_number: flavour === 'openldap' ? 'employeeNumber' : 'employeeID',
  }),
  open(config, credentials, line) {
    const session = new LdapSession(config, credentials, line);
    const flavour = flavourOf(config);
    return {
      async *people(since, paths) {
        const position = overlappingPosition();
        const filter =
          since === null
            ? flavour.userFilter
            : `(&${flavour.userFilter}(${flavour.changedAt}>=${since.replace(/\D/g, '').slice(0, 14)}.0Z))`;
        const attributes = [
          flavour.key,
          'manager',
          ...flavour.statusAttributes,
          ...paths.filter((path) => path !== 'dn'),
        ];
        for await (const entries of session.pages(config.users_dn, filter, attributes))
          yield entries.map((entry) => personOf(entry, flavour, paths));
        return position;
      },
      async *groups() {
        const attributes = [flavour.key, 'cn', 'member', 'uniqueMember'];
        for (const group of await gather(
          session.pages(config.groups_dn ?? config.users_dn, flavour.groupFilter, attributes),
        )) {
          const members = (await membersOf(session, group)).map(comparableDn);
          yield { key: requiredValue(group, flavour.key), name: requiredValue(group, 'cn'), members };
        }
      },
      close: () => session.close(),
    };
  },
};
