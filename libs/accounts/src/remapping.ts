import { comparable, sameJson } from '@tenure/rules';
import type { Situation, Target, Wanted } from './aims';
import type { Change } from './attribute-changes';
import { textsOf } from './keys';
import { plan } from './plan';

/** What a person stands to lose by a change to one of their account's attributes, the worst first. */
export const STAKES = ['access', 'email', 'account_name'] as const;
export type Stake = (typeof STAKES)[number];

const LOGINS = /^(user_?name|login|uid|samaccountname|userprincipalname)$/i;
const ADDRESSES = /mail|^proxyaddresses$/i;
const STATES =
  /^(active|enabled|disabled|state|status|useraccountcontrol|loginshell)$|^(ns|pwd)?account(en|ex|lock)|^shadowexpire$/i;
const MEMBERSHIPS = /^(groups|roles|entitlements|memberof)$/i;

/** By the names that targets commonly give such attributes. Null for one that locks nobody out, such as a title. */
export function stakeOf(field: string, namingField: string): Stake | null {
  if (field === namingField) return 'account_name';
  const parts = field.split(/[.:[\]]/);
  const isNamed = (pattern: RegExp): boolean => parts.some((part) => pattern.test(part));
  if (isNamed(LOGINS)) return 'account_name';
  if (isNamed(ADDRESSES)) return 'email';
  // The state in a postal address is no account's.
  return !/address/i.test(field) && (isNamed(STATES) || isNamed(MEMBERSHIPS)) ? 'access' : null;
}

function updatesOf(situation: Situation, target: Target): (Change & { isRead: boolean; addresses: string[] })[] {
  return plan(situation, target).flatMap((write) => {
    if (write.action !== 'update') return [];
    const { values, addresses } = write.account.details;
    return write.changes.map((change) => ({ ...change, isRead: Object.hasOwn(values, change.field), addresses }));
  });
}

/**
 * What another mapping would do to the name, the addresses or the access of a person's account, beyond what the present
 * one is about to do. Giving it a name or an address where it has none does no harm.
 */
export function harmOfRemapping(situation: Situation, remapped: Wanted, target: Target): Change[] {
  const anyway = updatesOf(situation, target);
  return updatesOf({ ...situation, wanted: remapped }, target).flatMap(({ isRead, addresses, ...change }) => {
    const { field, from, to } = change;
    const stake = stakeOf(field, remapped.naming.field);
    if (stake === null || anyway.some((each) => each.field === field && sameJson(each.to, to))) return [];
    if (from !== null || stake === 'access') return change;
    if (isRead) return [];
    // An attribute that was not mapped has not been read, and may well have a value.
    const written = textsOf(to).map((each) => comparable(each));
    return stake === 'email' && addresses.every((each) => written.includes(comparable(each))) ? [] : change;
  });
}

/** The same for an account that the inventory lacks, which is taken to be as the present mapping has it. */
export function harmOfRemappingUnseen(wanted: Wanted, remapped: Wanted): Change[] {
  return Object.entries(remapped.values).flatMap(([field, to]) => {
    const from = wanted.values[field] ?? null;
    const stake = stakeOf(field, remapped.naming.field);
    return stake === null || sameJson(from, to) || (from === null && stake !== 'access') ? [] : { field, from, to };
  });
}
