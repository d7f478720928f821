import type { TargetGroup } from '@tenure/accounts';
import { gather } from '../http/answers';
import { isWithin } from './distinguished-names';
import { allOf, ANY_ENTRY, anyOf, hasId, type Condition } from './ldap-filters';
import { flavourOf, mainValue, requiredValue } from './ldap-flavours';
import { DOMAIN_USERS, ridOf } from './ldap-members';
import type { LdapConfig, LdapEntry, LdapSession } from './ldap-session';
import { nullIfHidden, type NamingContext } from './naming-context';

export interface GroupEntry extends LdapEntry {
  /** It is under groups_dn and matches group_filter, as far as those are set. */
  isListed: boolean;
}

/** Finds groups wherever in the naming context they are. */
export class GroupFinder {
  /** Where new groups are made. */
  readonly home: string;
  private readonly key: string;
  private readonly kinds: Condition;

  constructor(
    private readonly session: LdapSession,
    private readonly context: NamingContext,
    private readonly config: LdapConfig,
  ) {
    const { key, anyGroup } = flavourOf(config);
    this.home = config.groups_dn ?? config.users_dn;
    this.key = key;
    this.kinds = config.group_filter === undefined ? anyGroup : anyOf(anyGroup, config.group_filter);
  }

  /** One that is not listed goes by its DN, so that it is never taken for a listed group of the same cn. */
  describe(entry: GroupEntry): TargetGroup {
    return {
      id: requiredValue(entry, this.key),
      name: (entry.isListed ? mainValue(entry, 'cn') : undefined) ?? entry.dn,
      path: entry.dn,
      ...(ridOf(entry) === DOMAIN_USERS && { readOnly: true }),
    };
  }

  /** `whole` is false if the bind may search only where new groups are made. */
  async search(filter: Condition): Promise<{ entries: GroupEntry[]; whole: boolean }> {
    const within = async (base: string): Promise<GroupEntry[]> => {
      const entries = await this.session.search(base, allOf(this.kinds, filter), this.attributes());
      const chosen = entries.length === 0 ? null : await this.chosen(base, filter);
      return entries.map((entry) => this.placed(entry, chosen));
    };
    const wide = await within(await this.context.dn()).catch(nullIfHidden);
    const covered = wide !== null && (await this.context.holds(this.home));
    return { entries: [...(wide ?? []), ...(covered ? [] : await within(this.home))], whole: wide !== null };
  }

  /** Null if it has been deleted. */
  async byId(id: string): Promise<GroupEntry | null> {
    const { entries, whole } = await this.search(hasId(this.key, id));
    return entries[0] ?? (whole ? null : this.context.refuse('group'));
  }

  async byDn(dn: string): Promise<GroupEntry | null> {
    const [entry] = await this.session.search(dn, this.kinds, [this.key], 'base');
    return entry === undefined ? null : this.byId(requiredValue(entry, this.key));
  }

  async *every(more: string[]): AsyncGenerator<GroupEntry> {
    const root = await this.context.dn();
    const isOpen = (await this.session.search(root, ANY_ENTRY, ['1.1'], 'base').catch(nullIfHidden)) !== null;
    const covered = isOpen && (await this.context.holds(this.home));
    for (const base of [...(isOpen ? [root] : []), ...(covered ? [] : [this.home])]) {
      const chosen = await this.chosen(base);
      for await (const page of this.session.pages(base, this.kinds, [...this.attributes(), ...more]))
        for (const entry of page) yield this.placed(entry, chosen);
    }
  }

  private attributes(): string[] {
    return [this.key, 'cn', 'objectClass', ...(this.key === 'objectGUID' ? ['objectSid'] : [])];
  }

  /** The DNs that group_filter lets through, or null if there is no such setting. */
  private async chosen(base: string, among?: Condition): Promise<Set<string> | null> {
    const { group_filter } = this.config;
    if (group_filter === undefined) return null;
    const entries =
      among === undefined
        ? await gather(this.session.pages(base, group_filter, ['1.1']))
        : await this.session.search(base, allOf(group_filter, among), ['1.1']);
    return new Set(entries.map(({ dn }) => dn));
  }

  private placed(entry: LdapEntry, chosen: Set<string> | null): GroupEntry {
    const { groups_dn } = this.config;
    const isListed = (groups_dn === undefined || isWithin(entry.dn, groups_dn)) && (chosen?.has(entry.dn) ?? true);
    return { ...entry, isListed };
  }
}
