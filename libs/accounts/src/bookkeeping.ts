import type { Attributes, ParameterValues } from '@tenure/rules';
import type { Account } from './account';
import { heldIds, heldOn, type Aim, type Target, type Wanted } from './aims';
import { followsMappedName, valuesIn, type Change } from './attribute-changes';
import { textsOf } from './keys';
import { extraGroups } from './plan';

// What an account's record keeps of Tenure's writes. A write that gives something is taken at the target's word until
// the next reading. One that takes something away changes nothing of what was seen: only the read-back does.

function written(account: Account, at: string): Account {
  return { ...account, writtenAt: at, settled: true };
}

function withoutNulls(values: Attributes): Attributes {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== null));
}

export function afterCreate(account: Account, values: Attributes): Account {
  return { ...account, details: { ...account.details, written: withoutNulls(values) } };
}

/** @param own Tenure's own value of each attribute, which may be one of several there */
export function afterUpdate(
  account: Account,
  changes: Change[],
  own: Attributes,
  nameField: string,
  at: string,
): Account {
  if (account.erased) return written(account, at);
  const { details } = account;
  const values = valuesIn(changes);
  const readable = changes.filter(({ field }) => Object.hasOwn(details.values, field));
  const ours = Object.fromEntries(changes.map(({ field }) => [field, own[field] ?? null]));
  const [name] = textsOf(values[nameField]);
  return {
    ...written(account, at),
    observedAt: at,
    details: {
      ...details,
      values: { ...details.values, ...valuesIn(readable) },
      written: withoutNulls({ ...details.written, ...ours }),
      ...(name !== undefined && { name, namedFrom: null }),
    },
  };
}

export function afterEnable(account: Account, at: string): Account {
  return {
    ...written(account, at),
    observedAt: at,
    enabled: true,
    paused: false,
    disabledByTenure: false,
    closedFor: null,
  };
}

export function afterDisable(account: Account, at: string): Account {
  return { ...written(account, at), disabledByTenure: account.disabledByTenure || account.enabled };
}

export function afterGrant(
  account: Account,
  groupId: string,
  parameters: ParameterValues | undefined,
  at: string,
): Account {
  const including = (ids: string[]): string[] => [...new Set([...ids, groupId])].sort();
  return {
    ...written(account, at),
    observedAt: at,
    groupIds: account.groupIds && including(account.groupIds),
    granted: including(account.granted),
    parameters: { ...account.parameters, ...(parameters && { [groupId]: parameters }) },
  };
}

export function afterRemoval(account: Account, at: string): Account {
  return written(account, at);
}

/** Before a leaver's removals, so that the debt is on record whether or not they succeed. */
export function withLeaversGroups(account: Account, target: Target): Account {
  const still = account.leftIn.filter((id) => account.groupIds?.includes(id));
  return { ...account, leftIn: [...new Set([...still, ...extraGroups(account, null, target)])].sort() };
}

/** Once the target has accepted all of a plan's writes. */
export function afterWrites(account: Account, aim: Aim, wanted: Wanted, { book }: Target, at: string): Account {
  const isGranted = aim.isPrimary && wanted.grants.length > 0;
  const given = book.groupIdsOf(wanted.grants.map(({ entitlementId }) => entitlementId));
  const held = isGranted ? given.filter((id) => account.groupIds?.includes(id)) : [];
  const { details } = account;
  const { template, name } = wanted.naming;
  const keepsName = aim.mapped && !followsMappedName(account, wanted);
  return {
    ...account,
    ...(aim.enforced && { settled: true, closedFor: aim.closing }),
    ...(aim.enabled && account.enabled && { disabledByTenure: false, closedFor: null }),
    ...(isGranted && { provisioned: true, primarySince: account.primarySince ?? at }),
    granted: [...new Set([...account.granted, ...held])].sort(),
    details: keepsName ? { ...details, namedFrom: { template, name } } : details,
  };
}

/** Once the removals have been read back, or cannot be. A leaver's adoptions stay, in case the leaving is undone. */
export function afterReadBack(account: Account, wanted: Wanted, { book }: Target): Account {
  const held = heldIds(wanted);
  const kept = new Set(book.groupIdsOf(heldOn(account, wanted)));
  const adopted = account.adopted.filter((id) => wanted.standing === 'left' || held.includes(id));
  return {
    ...account,
    granted: account.granted.filter((id) => kept.has(id)),
    parameters: Object.fromEntries(Object.entries(account.parameters).filter(([id]) => kept.has(id))),
    adopted,
    provisioned: account.provisioned || adopted.length < account.adopted.length,
    leftIn: [],
  };
}
