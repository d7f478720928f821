import { ApproximateFilter, type Filter } from 'ldapts';
import { cannot, failureOf } from '@tenure/platform/outbound';
import { messageOf } from '@tenure/platform/runtime';
import { comparableDn } from './distinguished-names';
import { ANY_ENTRY, anyOf, equals } from './ldap-filters';
import { allValues, firstValue, requiredValue } from './ldap-flavours';
import {
  ALREADY_EXISTS,
  ignoring,
  ldapChange,
  OBJECT_CLASS_VIOLATION,
  type LdapEntry,
  type LdapSession,
} from './ldap-session';

const [NO_SUCH_VALUE, VALUE_EXISTS, UNWILLING] = [16, 20, 53];
export const DOMAIN_USERS = 513;

/** What groups call an entry. */
export interface MemberNames {
  dns: string[];
  /** For a posixGroup. */
  uids: string[];
}

export function memberNamesOf(entry: LdapEntry): MemberNames {
  return { dns: [entry.dn], uids: allValues(entry, 'uid') };
}

/** Without the optional unique id that a uniqueMember may end in. */
export function comparableMember(value: string): string {
  return comparableDn(value.replace(/#'[01]*'B$/, ''));
}

/** Equality heeds a uniqueMember's unique id, and OpenLDAP's approximate match is equality without it. */
export function namesMember({ dns, uids }: MemberNames): Filter {
  return anyOf(
    ...dns.map((dn) => equals('member', dn)),
    ...dns.map((dn) => equals('uniqueMember', dn)),
    ...dns.map((value) => new ApproximateFilter({ attribute: 'uniqueMember', value })),
    ...uids.map((uid) => equals('memberUid', uid)),
  );
}

/** The last part of an Active Directory group's SID, by which an account names its primary group. */
export function ridOf(group: LdapEntry): number | undefined {
  const sid = firstValue(group, 'objectSid');
  return sid === undefined ? undefined : Buffer.from(sid.slice(-8), 'hex').readUInt32LE();
}

/** @param sid that of any account or group in the same domain */
export function hasRid(sid: string, rid: number): Filter {
  const bytes = Buffer.from(sid, 'hex');
  bytes.writeUInt32LE(rid, bytes.length - 4);
  return equals('objectSid', bytes);
}

/** The attributes in which the group keeps its members. */
function listsOf(group: LdapEntry): string[] {
  const classes = allValues(group, 'objectClass').map((name) => name.toLowerCase());
  const is = (name: string): boolean => classes.includes(name.toLowerCase());
  if (is('group')) return ['member'];
  const byDn = is('groupOfNames') || is('groupOfMembers') || !(is('groupOfUniqueNames') || is('posixGroup'));
  return [
    ...(byDn ? ['member'] : []),
    ...(is('groupOfUniqueNames') ? ['uniqueMember'] : []),
    ...(is('posixGroup') ? ['memberUid'] : []),
  ];
}

/** Changes who is in a group, one value at a time, since a request fails as a whole if one value is so already. */
export class MemberLists {
  /** @param placeholder stands in as the member of a group that may not be empty */
  constructor(
    private readonly session: LdapSession,
    private readonly placeholder: string,
  ) {}

  async add(group: LdapEntry, { dns, uids }: MemberNames): Promise<void> {
    const additions = listsOf(group).flatMap((list) =>
      (list === 'memberUid' ? uids.slice(0, 1) : dns).map((value) => ldapChange('add', list, [value])),
    );
    if (additions.length === 0) throw cannot('A posixGroup lists its members by uid, and this entry has none.');
    for (const addition of additions)
      await this.session.modify(group.dn, addition).catch(ignoring(VALUE_EXISTS, ALREADY_EXISTS));
  }

  async remove(group: LdapEntry, { dns, uids }: MemberNames): Promise<void> {
    for (const list of listsOf(group)) {
      const names = list === 'memberUid' ? uids : dns;
      for (const value of list === 'uniqueMember' ? await this.asStored(group, dns) : names)
        await this.removeValue(group, list, value);
    }
  }

  /** Active Directory keeps an account in its primary group, so it gets the usual one in its place. */
  async resetPrimaryGroup(account: LdapEntry, group: LdapEntry, domain: string): Promise<void> {
    const [usual] = await this.session.search(domain, hasRid(requiredValue(group, 'objectSid'), DOMAIN_USERS), [
      'objectClass',
    ]);
    if (usual === undefined) throw cannot("This is the account's primary group, and Domain Users cannot be found.");
    await this.add(usual, memberNamesOf(account));
    await this.session.modify(account.dn, ldapChange('replace', 'primaryGroupID', [String(DOMAIN_USERS)]));
  }

  private async asStored(group: LdapEntry, dns: string[]): Promise<string[]> {
    const wanted = dns.map(comparableDn);
    const [entry] = await this.session.search(group.dn, ANY_ENTRY, ['uniqueMember'], 'base');
    const stored = (entry?.values.uniquemember ?? []).filter((value) => wanted.includes(comparableMember(value)));
    return stored.length > 0 ? stored : dns;
  }

  private async removeValue({ dn }: LdapEntry, list: string, value: string): Promise<void> {
    const removal = ldapChange('delete', list, [value]);
    try {
      await this.session.modify(dn, removal);
    } catch (error) {
      const { status } = failureOf(error);
      if (status === OBJECT_CLASS_VIOLATION)
        return this.session.modify(dn, ldapChange('add', list, [this.placeholder]), removal);
      const isDone =
        status === NO_SUCH_VALUE || (status === UNWILLING && /00000561|already deleted/.test(messageOf(error)));
      if (!isDone) throw error;
    }
  }
}
