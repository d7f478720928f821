import { malformed } from '../http/answers';
import { namingValues } from './distinguished-names';
import { LdapConfig, LdapSession, type LdapEntry } from './ldap-session';

/** ppolicy's mark for a lock that only an admin lifts. Any other time is a lockout after wrong passwords. */
export const LOCKED_FOR_GOOD = '000001010000Z';
export const ACCOUNT_DISABLED = 0x2;

export interface Flavour {
  key: string;
  changedAt: string;
  userFilter: string;
  /** For a directory sync. */
  groupFilter: string;
  /** What can be signed in to, whatever the settings say. */
  anyAccount: string;
  /** What can have members, whatever the settings say. */
  anyGroup: string;
  /** Of these attributes, the first that an entry has gives its name. */
  names: [string, ...string[]];
  /** The attribute by which a new entry is named. */
  rdn: string;
  employeeNumbers: string[];
  addresses: string[];
  statusAttributes: string[];
  isEnabled(entry: LdapEntry): boolean;
  /** Whether it has the mark that Tenure sets, and that alone. */
  isLocked(entry: LdapEntry): boolean;
  /** The values that set or lift that mark. */
  lock(entry: LdapEntry, locked: boolean): Record<string, string[]>;
}

export function firstValue({ values }: LdapEntry, name: string): string | undefined {
  return values[name.toLowerCase()]?.[0];
}

export function allValues({ values }: LdapEntry, name: string): string[] {
  return values[name.toLowerCase()] ?? [];
}

/** Of several values, the one in the entry's DN. */
export function mainValue(entry: LdapEntry, name: string): string | undefined {
  const all = allValues(entry, name);
  return all.length > 1 ? (namingValues(entry.dn).get(name.toLowerCase()) ?? all[0]) : all[0];
}

export function requiredValue(entry: LdapEntry, name: string): string {
  const value = firstValue(entry, name);
  if (value === undefined) throw malformed(`the attribute ${name}. May this account read it?`);
  return value;
}

function controlOf(entry: LdapEntry): number {
  return Number(requiredValue(entry, 'userAccountControl'));
}

/** It counts tenths of microseconds from 1601, and 0 means never. */
function hasExpired(entry: LdapEntry): boolean {
  const ticks = Number(firstValue(entry, 'accountExpires') ?? 0);
  return ticks > 0 && Date.UTC(1601, 0) + ticks / 10_000 < Date.now();
}

const FLAVOURS: Record<LdapConfig['flavour'], Flavour> = {
  openldap: {
    key: 'entryUUID',
    changedAt: 'modifyTimestamp',
    userFilter: '(objectClass=inetOrgPerson)',
    groupFilter: '(objectClass=groupOfNames)',
    anyAccount: '(|(objectClass=person)(objectClass=account)(objectClass=posixAccount))',
    anyGroup: '(|(objectClass=groupOfNames)(objectClass=groupOfUniqueNames)(objectClass=posixGroup))',
    names: ['uid'],
    rdn: 'uid',
    employeeNumbers: ['employeeNumber'],
    addresses: ['mail', 'mailAlternateAddress', 'mailLocalAddress'],
    statusAttributes: ['pwdAccountLockedTime', 'nsAccountLock'],
    isEnabled: (entry) =>
      firstValue(entry, 'pwdAccountLockedTime') !== LOCKED_FOR_GOOD &&
      firstValue(entry, 'nsAccountLock')?.toLowerCase() !== 'true',
    isLocked: (entry) => firstValue(entry, 'pwdAccountLockedTime') === LOCKED_FOR_GOOD,
    lock: (_, locked) => ({ pwdAccountLockedTime: locked ? [LOCKED_FOR_GOOD] : [] }),
  },
  active_directory: {
    key: 'objectGUID',
    changedAt: 'whenChanged',
    userFilter: '(&(objectCategory=person)(objectClass=user))',
    groupFilter: '(objectClass=group)',
    anyAccount: '(&(objectCategory=person)(objectClass=user))',
    anyGroup: '(objectClass=group)',
    names: ['userPrincipalName', 'sAMAccountName'],
    rdn: 'cn',
    employeeNumbers: ['employeeID', 'employeeNumber'],
    addresses: ['mail', 'proxyAddresses', 'otherMailbox', 'userPrincipalName'],
    statusAttributes: ['userAccountControl', 'accountExpires'],
    isEnabled: (entry) => (controlOf(entry) & ACCOUNT_DISABLED) === 0 && !hasExpired(entry),
    isLocked: (entry) => (controlOf(entry) & ACCOUNT_DISABLED) !== 0,
    lock: (entry, locked) => ({
      userAccountControl: [String(locked ? controlOf(entry) | ACCOUNT_DISABLED : controlOf(entry) & ~ACCOUNT_DISABLED)],
    }),
  },
};

export function flavourOf({ flavour, user_filter, group_filter }: LdapConfig): Flavour {
  const usual = FLAVOURS[flavour];
  return { ...usual, userFilter: user_filter ?? usual.userFilter, groupFilter: group_filter ?? usual.groupFilter };
}

/** Active Directory gives a large group's members a range at a time. */
export async function membersOf(session: Pick<LdapSession, 'search'>, group: LdapEntry): Promise<string[]> {
  let members = [...(group.values.member ?? []), ...(group.values.uniquemember ?? [])];
  for (let entry: LdapEntry | undefined = group, first = true; ; first = false) {
    const [name, values = []]: [string?, string[]?] =
      Object.entries(entry?.values ?? {}).find(([key]) => key.startsWith('member;range=')) ?? [];
    if (name === undefined && !first) throw malformed("the rest of a group's members");
    members = members.concat(values);
    if (name === undefined || name.endsWith('*')) return members;
    [entry] = await session.search(
      group.dn,
      '(objectClass=*)',
      [`member;range=${Number(name.split('-').at(-1)) + 1}-*`],
      'base',
    );
  }
}
