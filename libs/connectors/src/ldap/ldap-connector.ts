import type { ConnectorType } from '../connector';
import { LdapAccounts } from './ldap-accounts';
import { ANY_ENTRY } from './ldap-filters';
import { textsOf, valueOf } from './ldap-observations';
import { LdapConfig, LdapCredentials, LdapSession } from './ldap-session';

const OF_BOTH = [
  'Entries and attributes that the bind account may not read, or that lie in another naming context, are not seen.',
  'Membership through a group within a group is not seen.',
];

const LIMITS: Record<LdapConfig['flavour'], string[]> = {
  openldap: [
    'The lock stops password binds only, and a new password lifts it. SSH keys, certificates, Kerberos and open connections go on working.',
    'Where the server does not say whether a lock holds, as before OpenLDAP 2.5, Tenure judges by the password policies that it can read, and cannot know that one of them is the default.',
    'An entry counts as enabled until it has the permanent lock in pwdAccountLockedTime, whatever nsAccountLock says.',
    "Without the refint overlay, groups keep the old DN of an entry that was moved or renamed by hand. Tenure removes a leaver's old DN only if it was directly under users_dn and the entry has kept its name.",
    'Membership by gidNumber or by a dynamic group is not seen.',
    ...OF_BOTH,
  ],
  active_directory: [
    'Kerberos tickets, open sessions and cached sign-ins outlast a disable, and other domain controllers learn of it only by replication.',
    'An account that has expired counts as enabled until it is disabled, and Tenure never changes its expiry.',
    'Domain Users is not shown as a membership where it is the primary group.',
    ...OF_BOTH,
  ],
};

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
  abilities: ({ flavour }) => ({
    lists: true,
    groups: true,
    updates: true,
    deletes: true,
    endsSessions: false,
    misreadsState: false,
    lag: 0,
    limits: LIMITS[flavour],
  }),
  normalise: (values) =>
    Object.fromEntries(Object.entries(values).map(([name, value]) => [name, valueOf(textsOf(value))])),
  open(config, credentials, host) {
    const session = new LdapSession(config, credentials, host.line);
    const accounts = new LdapAccounts(session, config, credentials.bind_dn, host.attributes);
    return {
      accounts,
      async test() {
        await session.search(config.users_dn, ANY_ENTRY, ['1.1'], 'base');
        await accounts.testLocks();
      },
      close: () => session.close(),
    };
  },
};
