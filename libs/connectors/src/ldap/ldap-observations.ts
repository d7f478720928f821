import type { Filter } from 'ldapts';
import { unique } from '@tenure/platform/runtime';
import type { Attributes, Json } from '@tenure/rules';
import type { Found, SearchKeys } from '../account-system';
import { namingValues } from './distinguished-names';
import { anyOf, equals } from './ldap-filters';
import { allValues, firstValue, mainValue, requiredValue, type Flavour } from './ldap-flavours';
import type { LdapEntry } from './ldap-session';

const WRITE_ONLY = /^(userPassword|unicodePwd)$/i;

/** LDAP has neither numbers nor empty values. */
export function textsOf(value: Json): string[] {
  return [value]
    .flat()
    .flatMap((each) => (each === null || each === '' || typeof each === 'object' ? [] : String(each)));
}

export function valueOf(texts: string[]): Json {
  return texts.length > 1 ? texts : (texts[0] ?? null);
}

export function entryIn({ record: { dn, ...values } }: Found): LdapEntry {
  return { dn: dn as string, values: values as LdapEntry['values'] };
}

export function recordOf({ dn, values }: LdapEntry): Attributes {
  return { ...(values as Attributes), dn };
}

/** An entry carries one of the keys, or has a login that is the part of an address before the @. */
export function carriesKey(flavour: Flavour, { ids, addresses, names }: SearchKeys): Filter | null {
  const mailboxes = [...addresses, ...names];
  const logins = [...ids, ...mailboxes, ...mailboxes.map((address) => address.replace(/@[^@]*$/, ''))];
  const among = (attributes: string[], keys: string[]): Filter[] =>
    unique(keys.filter((key) => key !== '')).flatMap((key) =>
      attributes.map((name) => equals(name, name === 'proxyAddresses' ? `smtp:${key}` : key)),
    );
  const filters = [
    ...among(flavour.employeeNumbers, ids),
    ...among(flavour.addresses, mailboxes),
    ...among(flavour.names, logins),
  ];
  return filters.length === 0 ? null : anyOf(...filters);
}

/** Turns entries into observations. */
export class EntryReader {
  /** What a search has to ask for. */
  readonly attributes: string[];
  private readonly mapped: string[];

  constructor(
    private readonly flavour: Flavour,
    mapped: string[],
  ) {
    const { key, names, employeeNumbers, addresses, statusAttributes } = flavour;
    const others = ['displayName', 'cn', key === 'objectGUID' ? 'primaryGroupID' : 'pwdPolicySubentry'];
    this.mapped = mapped.filter((name) => !WRITE_ONLY.test(name));
    this.attributes = unique(
      [[key], names, employeeNumbers, addresses, statusAttributes, others, this.mapped].flat(),
    ).filter((name) => name !== 'dn');
  }

  found(entry: LdapEntry): Found {
    const { flavour, mapped } = this;
    const [name = null, login] = flavour.names.flatMap((attribute) => mainValue(entry, attribute) ?? []);
    const aliases = allValues(entry, 'uid').filter((uid) => uid !== name && uid.includes('@'));
    const naming = namingValues(entry.dn);
    const values: Attributes = {};
    for (const attribute of mapped)
      values[attribute] = attribute === 'dn' ? entry.dn : valueOf(allValues(entry, attribute));
    return {
      targetId: requiredValue(entry, flavour.key),
      name,
      displayName: firstValue(entry, 'displayName') ?? firstValue(entry, 'cn') ?? null,
      employeeNumber: flavour.employeeNumbers.flatMap((attribute) => allValues(entry, attribute))[0] ?? null,
      // A sAMAccountName beside a UPN is a key too, where it is some person's id.
      ...(login !== undefined && { externalId: login }),
      addresses: unique([...flavour.addresses.flatMap((attribute) => this.addressesIn(entry, attribute)), ...aliases]),
      // An expiry or nsAccountLock can be lifted by others, or may have no effect, so a leaver gets the mark as well.
      enabled: !flavour.isLocked(entry),
      values,
      fixed: mapped.filter((attribute) => naming.has(attribute.toLowerCase())),
      record: recordOf(entry),
    };
  }

  private addressesIn(entry: LdapEntry, attribute: string): string[] {
    const all = allValues(entry, attribute);
    return attribute === 'proxyAddresses' ? all.flatMap((proxy) => /^smtp:(.+)/i.exec(proxy)?.[1] ?? []) : all;
  }
}
