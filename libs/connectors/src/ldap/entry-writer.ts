import { randomBytes } from 'node:crypto';
import { Attribute } from 'ldapts';
import { cannot, failureOf } from '@tenure/platform/outbound';
import { comparable, type Attributes } from '@tenure/rules';
import type { Subject } from '../account-system';
import { unknownPassword } from '../passwords';
import { comparableDn, escapeDnValue, namingValues, rdnsOf } from './distinguished-names';
import { anyOf, equals } from './ldap-filters';
import { allValues, flavourOf, LOCKED_FOR_GOOD, type Flavour } from './ldap-flavours';
import type { LdapGroups } from './ldap-groups';
import { memberNamesOf } from './ldap-members';
import { textsOf } from './ldap-observations';
import {
  ALREADY_EXISTS,
  ignoring,
  ldapChange,
  OBJECT_CLASS_VIOLATION,
  type LdapConfig,
  type LdapEntry,
  type LdapSession,
} from './ldap-session';
import type { NamingContext } from './naming-context';

const LONGEST_CN = 64;

/** By the attribute's name in lower case. */
type Texts = Map<string, string[]>;

function textsByName(values: Attributes): Texts {
  return new Map(Object.entries(values).map(([name, value]) => [name.toLowerCase(), textsOf(value)]));
}

function holds(values: string[], value: string): boolean {
  return values.some((each) => comparable(each) === comparable(value));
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

/** Makes and changes people's entries, and keeps the groups that name them true. */
export class EntryWriter {
  private readonly flavour: Flavour;

  constructor(
    private readonly session: LdapSession,
    private readonly context: NamingContext,
    private readonly groups: LdapGroups,
    private readonly config: LdapConfig,
  ) {
    this.flavour = flavourOf(config);
  }

  /** @returns its DN */
  async create(subject: Subject): Promise<string> {
    const { name } = subject;
    if (name === null) throw cannot('The mapping gives this person no account name.');
    if (this.config.flavour === 'openldap') {
      await this.dropLeftovers(name);
      return this.add(name, subject);
    }
    return this.add(name.slice(0, LONGEST_CN), subject).catch(async (error: unknown) => {
      // The cn may be the former name of someone who signs in with another by now.
      if (failureOf(error).status !== ALREADY_EXISTS || (await this.isLogin(name))) throw error;
      return this.add(`${name.slice(0, LONGEST_CN - 7)} ${randomBytes(3).toString('hex')}`, subject);
    });
  }

  /** @returns the entry as it is afterwards */
  async update(entry: LdapEntry, changes: Attributes, subject: Subject): Promise<LdapEntry> {
    const wanted = textsByName(changes);
    const required = [...this.flavour.names.map((name) => name.toLowerCase()), ...namingValues(entry.dn).keys()];
    for (const name of required) if (wanted.get(name)?.length === 0) wanted.delete(name);
    const rdn = this.newRdn(entry, wanted, subject);
    const before = memberNamesOf(entry);
    const lostUids = before.uids.filter((uid) => !(wanted.get('uid') ?? before.uids).includes(uid));
    const groups = rdn !== null || lostUids.length > 0 ? await this.groups.naming(before) : [];
    let current = entry;
    if (rdn !== null) {
      await this.session.run((client) => client.modifyDN(entry.dn, rdn));
      current = { ...entry, dn: [rdn, ...rdnsOf(entry.dn).slice(1)].join(',') };
    }
    const after = { dn: current.dn, values: { ...entry.values, ...Object.fromEntries(wanted) } };
    const lost = { dns: comparableDn(after.dn) === comparableDn(entry.dn) ? [] : before.dns, uids: lostUids };
    // After a renaming the groups come first, since a second try would not know the old name.
    if (rdn !== null) await this.groups.replaceMember(groups, lost, after);
    await this.write(current.dn, wanted);
    if (rdn === null) await this.groups.replaceMember(groups, lost, after);
    return after;
  }

  private async add(rdnValue: string, { values, enabled }: Subject): Promise<string> {
    const { rdn } = this.flavour;
    const dn = `${rdn}=${escapeDnValue(rdnValue)},${this.config.users_dn}`;
    const given = [...textsByName(values).set(rdn, [rdnValue])]
      .filter(([, texts]) => texts.length > 0)
      .map(([type, texts]) => new Attribute({ type, values: texts }));
    await this.session.run((client) => client.add(dn, [...startingValues(this.config, enabled), ...given]));
    return dn;
  }

  /** Groups go on naming an entry that was moved or deleted by hand, and a new entry of its name would inherit them. */
  private async dropLeftovers(uid: string): Promise<void> {
    const dn = `uid=${escapeDnValue(uid)},${this.config.users_dn}`;
    const names = { dns: [dn], uids: [uid] };
    const groups = await this.groups.naming(names);
    if (groups.length === 0) return;
    if (await this.isLogin(uid)) throw cannot('Another entry has this uid, and a new one would share its groups.');
    await this.groups.replaceMember(groups, names, null);
  }

  private async isLogin(name: string): Promise<boolean> {
    const filter = anyOf(...this.flavour.names.map((attribute) => equals(attribute, name)));
    const entries = await this.context.search(filter, ['1.1']);
    return (entries ?? (await this.session.search(this.config.users_dn, filter, ['1.1']))).length > 0;
  }

  /** Null if the changes leave the values in its DN alone. */
  private newRdn(entry: LdapEntry, wanted: Texts, { hasLeft }: Subject): string | null {
    const [login] = this.flavour.names;
    const naming = [...namingValues(entry.dn)];
    const renamed = naming.map(([type, value]): [string, string] => {
      const holdsLogin = hasLeft && this.config.flavour === 'active_directory' && holds(allValues(entry, login), value);
      const texts = wanted.get(type) ?? (holdsLogin ? wanted.get(login.toLowerCase()) : undefined);
      if (texts === undefined || holds(texts, value)) return [type, value];
      const next = texts.find((text) => !holds(allValues(entry, type), text)) ?? texts[0] ?? value;
      return [type, holdsLogin ? next.slice(0, LONGEST_CN) : next];
    });
    if (renamed.every(([, value], at) => value === naming[at]?.[1])) return null;
    return renamed.map(([type, value]) => `${type}=${escapeDnValue(value)}`).join('+');
  }

  private async write(dn: string, wanted: Texts): Promise<void> {
    // Active Directory changes the cn by a renaming only.
    const byRenaming = this.config.flavour === 'active_directory' ? 'cn' : null;
    const given = [...wanted].filter(([name, texts]) => texts.length > 0 && name !== byRenaming);
    if (given.length > 0)
      await this.session.modify(dn, ...given.map(([name, texts]) => ldapChange('replace', name, texts)));
    // Only the server knows which attributes the entry's classes require, and those stay.
    for (const [name, texts] of wanted)
      if (texts.length === 0)
        await this.session.modify(dn, ldapChange('replace', name, [])).catch(ignoring(OBJECT_CLASS_VIOLATION));
  }
}
