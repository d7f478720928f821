import type { TargetGroup } from '@tenure/accounts';
import { cannot, RemoteError } from '@tenure/platform/outbound';
import { unique } from '@tenure/platform/runtime';
import type { Found, GroupSystem } from '../account-system';
import { optionalText } from '../http/answers';
import { comparableDn, escapeDnValue, isWithin } from './distinguished-names';
import { GroupFinder, type GroupEntry } from './group-finder';
import { allOf, ANY_ENTRY, anyOf, equals, hasId, not, type Condition } from './ldap-filters';
import { allValues, firstValue, flavourOf, membersOf, requiredValue } from './ldap-flavours';
import {
  comparableMember,
  DOMAIN_USERS,
  hasRid,
  MemberLists,
  memberNamesOf,
  namesMember,
  ridOf,
  type MemberNames,
} from './ldap-members';
import { entryIn } from './ldap-observations';
import {
  ALREADY_EXISTS,
  ignoring,
  NO_SUCH_OBJECT,
  type LdapConfig,
  type LdapEntry,
  type LdapSession,
} from './ldap-session';
import type { NamingContext } from './naming-context';

const INVALID_DN = 34;
const ID = { openldap: /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i, active_directory: /^[\da-f]{32}$/i };

/** Domain Users, which nearly every account has, says nothing about anyone. */
function primaryGroupOf(account: LdapEntry): number | null {
  const rid = Number(firstValue(account, 'primaryGroupID') ?? DOMAIN_USERS);
  return rid === DOMAIN_USERS ? null : rid;
}

/** With the DN that it probably had before it was moved, if that is to be cleared up. */
function everyNameOf(found: Found): MemberNames {
  const { dns, uids } = memberNamesOf(entryIn(found));
  const former = optionalText(found.record.formerDn);
  return { dns: former === null ? dns : [...dns, former], uids };
}

export class LdapGroups implements GroupSystem {
  private readonly finder: GroupFinder;
  private readonly lists: MemberLists;
  private readonly isActiveDirectory: boolean;

  constructor(
    private readonly session: LdapSession,
    private readonly context: NamingContext,
    private readonly config: LdapConfig,
  ) {
    this.finder = new GroupFinder(session, context, config);
    this.lists = new MemberLists(session, this.finder.home);
    this.isActiveDirectory = config.flavour === 'active_directory';
  }

  async of(found: Found, known: () => Promise<TargetGroup[]>): Promise<TargetGroup[] | null> {
    const filter = this.isActiveDirectory ? await this.holdsInDomain(entryIn(found)) : namesMember(everyNameOf(found));
    const { entries, whole } = await this.finder.search(filter);
    if (!whole) {
      const visible = new Set((await this.every()).map((entry) => this.finder.describe(entry).id));
      if ((await known()).some(({ id }) => !visible.has(id))) return null;
    }
    return entries.map((entry) => this.finder.describe(entry));
  }

  async find(key: string): Promise<TargetGroup[]> {
    const { finder, config } = this;
    const exact = await this.identifiedBy(key);
    if (exact.length > 0) return exact.map((entry) => finder.describe(entry));
    // A name alone never reaches out to one of the domain's own groups, such as Administrators.
    const roams = this.isActiveDirectory && config.groups_dn === undefined;
    const filter = allOf(equals('cn', key), roams ? not('(isCriticalSystemObject=TRUE)') : ANY_ENTRY);
    const named = (await finder.search(filter)).entries.filter(({ isListed }) => isListed);
    const atHome = named.filter(({ dn }) => isWithin(dn, finder.home));
    return (atHome.length > 0 ? atHome : named).map((entry) => finder.describe(entry));
  }

  async all(): Promise<TargetGroup[]> {
    return (await this.every()).filter(({ isListed }) => isListed).map((entry) => this.finder.describe(entry));
  }

  /** A groupOfNames cannot be empty, so the entry above it stands in as a member. */
  async create(name: string): Promise<TargetGroup> {
    const { home } = this.finder;
    const dn = `cn=${escapeDnValue(name)},${home}`;
    const values: Record<string, string> = this.isActiveDirectory
      ? { objectClass: 'group', cn: name }
      : { objectClass: 'groupOfNames', cn: name, member: home };
    await this.session.run((client) => client.add(dn, values)).catch(ignoring(ALREADY_EXISTS));
    const entry = await this.finder.byDn(dn);
    if (entry === null) throw cannot('An entry that is no group has the name of this group.');
    return this.finder.describe(entry);
  }

  async add({ id }: TargetGroup, found: Found): Promise<void> {
    const group = await this.finder.byId(id);
    if (group === null) throw new RemoteError('The group does not exist.', { status: NO_SUCH_OBJECT, isolated: true });
    await this.lists.add(group, memberNamesOf(entryIn(found)));
  }

  async remove({ id }: TargetGroup, found: Found): Promise<void> {
    const [group, account] = [await this.finder.byId(id), entryIn(found)];
    if (group === null) return;
    if (ridOf(group) === primaryGroupOf(account))
      await this.lists.resetPrimaryGroup(account, group, await this.context.dn());
    await this.lists.remove(group, everyNameOf(found));
  }

  /** Reads every group once, and then answers for any entry. */
  async index(): Promise<(account: LdapEntry) => TargetGroup[]> {
    const byMember = new Map<string, TargetGroup[]>();
    const lists = this.isActiveDirectory ? ['member'] : ['member', 'uniqueMember', 'memberUid'];
    for await (const entry of this.finder.every(lists)) {
      const group = this.finder.describe(entry);
      const members = [
        ...(await membersOf(this.session, entry)).map(comparableMember),
        ...allValues(entry, 'memberUid').map((uid) => `uid:${uid}`),
        ...(this.isActiveDirectory ? [`rid:${ridOf(entry)}`] : []),
      ];
      for (const member of members) {
        const groups = byMember.get(member);
        if (groups === undefined) byMember.set(member, [group]);
        else groups.push(group);
      }
    }
    return (account) => {
      const uids = allValues(account, 'uid').map((uid) => `uid:${uid}`);
      const names = [comparableDn(account.dn), ...uids, `rid:${primaryGroupOf(account)}`];
      return unique(names.flatMap((name) => byMember.get(name) ?? []));
    };
  }

  /** The groups that list these names. Active Directory keeps its own lists true, so there it is none. */
  async naming(names: MemberNames): Promise<GroupEntry[]> {
    return this.isActiveDirectory ? [] : (await this.finder.search(namesMember(names))).entries;
  }

  /** @param entry the one that takes the place of the names, if any does */
  async replaceMember(groups: GroupEntry[], names: MemberNames, entry: LdapEntry | null): Promise<void> {
    for (const group of groups) {
      if (entry !== null) await this.lists.add(group, memberNamesOf(entry));
      await this.lists.remove(group, names);
    }
  }

  private async every(): Promise<GroupEntry[]> {
    const entries: GroupEntry[] = [];
    for await (const entry of this.finder.every([])) entries.push(entry);
    return entries;
  }

  private async identifiedBy(key: string): Promise<GroupEntry[]> {
    const { finder, config } = this;
    if (ID[config.flavour].test(key)) return (await finder.search(hasId(flavourOf(config).key, key))).entries;
    if (!(await this.context.holds(key)) && !isWithin(key, finder.home)) return [];
    const entry = await finder.byDn(key).catch(ignoring(NO_SUCH_OBJECT, INVALID_DN));
    return entry ? [entry] : [];
  }

  /** A group does not list those whose primary group it is. */
  private async holdsInDomain(account: LdapEntry): Promise<Condition> {
    const [listed, rid] = [equals('member', account.dn), primaryGroupOf(account)];
    if (rid === null) return listed;
    const [own = account] = await this.session.search(account.dn, ANY_ENTRY, ['objectSid'], 'base');
    return anyOf(listed, hasRid(requiredValue(own, 'objectSid'), rid));
  }
}
