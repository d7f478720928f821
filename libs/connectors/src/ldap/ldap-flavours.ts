import { malformed } from '../http/answers';
import { LdapConfig, LdapSession, type LdapEntry } from './ldap-session';

/** ppolicy's mark for a lock that only an admin lifts. Any other time is a lockout after wrong passwords. */
export const LOCKED_FOR_GOOD = '000001010000Z';
export const ACCOUNT_DISABLED = 0x2;

export interface Flavour {
  key: string;
  changedAt: string;
  userFilter: string;
  groupFilter: string;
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
