import { cannot, failureOf } from '@tenure/platform/outbound';
import type { Attributes } from '@tenure/rules';
import type { AccountSystem, Found, SearchKeys, SearchResult, Subject } from '../account-system';
import { comparableDn, rdnsOf } from './distinguished-names';
import { EntryWriter } from './entry-writer';
import { allOf, ANY_ENTRY, anyOf, hasId, type Condition } from './ldap-filters';
import { flavourOf, type Flavour } from './ldap-flavours';
import { LdapGroups } from './ldap-groups';
import { carriesKey, entryIn, EntryReader, recordOf } from './ldap-observations';
import {
  ignoring,
  ldapChange,
  NO_SUCH_OBJECT,
  type LdapConfig,
  type LdapEntry,
  type LdapSession,
} from './ldap-session';
import { NamingContext, nullIfHidden } from './naming-context';
import { NO_OVERLAY, PolicyCheck } from './password-policy';

const UNDEFINED_TYPE = 17;

export class LdapAccounts implements AccountSystem {
  readonly groups: LdapGroups;
  private readonly flavour: Flavour;
  private readonly context: NamingContext;
  private readonly reader: EntryReader;
  private readonly writer: EntryWriter;

  constructor(
    private readonly session: LdapSession,
    private readonly config: LdapConfig,
    private readonly bindDn: string,
    attributes: string[],
  ) {
    this.flavour = flavourOf(config);
    this.context = new NamingContext(session, config.users_dn);
    this.groups = new LdapGroups(session, this.context, config);
    this.reader = new EntryReader(this.flavour, attributes);
    this.writer = new EntryWriter(session, this.context, this.groups, config);
  }

  /** Throws if a lock would keep nobody out. */
  async testLocks(): Promise<void> {
    const doubt = await this.policyCheck()?.ofDirectory(this.flavour.userFilter);
    if (typeof doubt === 'string') throw cannot(doubt);
  }

  async get(targetId: string, subject: Subject): Promise<Found | null> {
    const filter = hasId(this.flavour.key, targetId);
    const [listed] = await this.listed(filter);
    const [entry] =
      listed === undefined
        ? ((await this.context.search(filter, this.reader.attributes)) ?? (await this.context.refuse('entry')))
        : [listed];
    if (entry === undefined) return null;
    const found = await this.observe(entry, this.policyCheck());
    const formerDn = subject.enabled ? null : await this.formerDn(entry);
    if (formerDn !== null) found.record.formerDn = formerDn;
    return listed === undefined ? { ...found, outside: true } : found;
  }

  async search(keys: SearchKeys): Promise<SearchResult> {
    const { anyAccount, userFilter } = this.flavour;
    const filter = carriesKey(this.flavour, keys);
    if (filter === null) return { accounts: [], complete: true };
    const listed = await this.listed(filter);
    const anywhere = keys.everywhere
      ? await this.context.search(allOf(anyOf(anyAccount, userFilter), filter), this.reader.attributes)
      : [];
    const [check, accounts] = [this.policyCheck(), [] as Found[]];
    for (const entry of listed) accounts.push(await this.observe(entry, check));
    for (const entry of anywhere ?? [])
      if (!listed.some(({ dn }) => dn === entry.dn))
        accounts.push({ ...(await this.observe(entry, check)), outside: true });
    return { accounts, complete: anywhere !== null };
  }

  async *list(withGroups: boolean): AsyncGenerator<Found[]> {
    const groupsOf = withGroups ? await this.groups.index() : null;
    const check = this.policyCheck();
    for await (const entries of this.session.pages(
      this.config.users_dn,
      this.flavour.userFilter,
      this.reader.attributes,
    )) {
      const page: Found[] = [];
      for (const entry of entries) {
        const found = await this.observe(entry, check);
        if (groupsOf !== null) found.groups = groupsOf(entry);
        page.push(found);
      }
      yield page;
    }
  }

  async create(subject: Subject): Promise<Found> {
    const dn = await this.writer.create(subject);
    const [entry] = await this.session.search(dn, this.flavour.userFilter, this.reader.attributes, 'base');
    if (entry === undefined) throw cannot('The new entry does not match user_filter.');
    return this.observe(entry, this.policyCheck());
  }

  async update(found: Found, changes: Attributes, subject: Subject): Promise<void> {
    // Later calls for the same observation must reach the entry under its new DN.
    Object.assign(found.record, recordOf(await this.writer.update(entryIn(found), changes, subject)));
  }

  setEnabled(found: Found, enabled: boolean): Promise<void> {
    const entry = entryIn(found);
    const marks = Object.entries(this.flavour.lock(entry, !enabled));
    return this.session
      .modify(entry.dn, ...marks.map(([type, values]) => ldapChange('replace', type, values)))
      .catch((error: unknown) => {
        throw failureOf(error).status === UNDEFINED_TYPE ? cannot(NO_OVERLAY) : error;
      });
  }

  delete(found: Found): Promise<void> {
    return this.session.run((client) => client.del(entryIn(found).dn)).catch(ignoring(NO_SUCH_OBJECT));
  }

  private listed(filter: Condition): Promise<LdapEntry[]> {
    return this.session.search(this.config.users_dn, allOf(this.flavour.userFilter, filter), this.reader.attributes);
  }

  private async observe(entry: LdapEntry, check: PolicyCheck | null): Promise<Found> {
    const found = this.reader.found(entry);
    const caveat = found.enabled || check === null ? null : await check.ofLocked(entry);
    return caveat === null ? found : { ...found, caveat };
  }

  private policyCheck(): PolicyCheck | null {
    const { session, context, config, bindDn } = this;
    return config.flavour === 'openldap'
      ? new PolicyCheck({ session, context, usersDn: config.users_dn, bindDn })
      : null;
  }

  /**
   * Without the refint overlay, groups go on naming an entry by the DN from which it was moved. That gives it nothing
   * until it is moved back. The DN is taken to be the one directly under users_dn, unless another entry has it.
   */
  private async formerDn({ dn }: LdapEntry): Promise<string | null> {
    const former = `${rdnsOf(dn)[0]},${this.config.users_dn}`;
    if (this.config.flavour !== 'openldap' || comparableDn(former) === comparableDn(dn)) return null;
    return (await this.session.search(former, ANY_ENTRY, ['1.1'], 'base').catch(nullIfHidden)) === null ? former : null;
  }
}
