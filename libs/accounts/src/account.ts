import { sameJson, type Attributes, type Json, type ParameterValues } from '@tenure/rules';
import type { Observation } from './observation';

export const MATCHES = ['linked', 'suggested', 'unmatched', 'ignored'] as const;
export type Match = (typeof MATCHES)[number];

/** The strongest first. */
export const KEY_KINDS = ['employee_number', 'external_id', 'custom_key', 'email', 'name'] as const;
export type KeyKind = (typeof KEY_KINDS)[number];

/** `delivery` is a link from a release that kept no inventory. */
export const LINK_KINDS = [...KEY_KINDS, 'admin', 'created', 'delivery'] as const;

/** What points to a person, and then what keeps the account from being linked to them. */
export const REASONS = [
  ...KEY_KINDS,
  'similar_name',
  'similar_employee_number',
  'was_linked',
  'other_employee_number',
  'disabled',
  'outside_scope',
] as const;
export type Reason = (typeof REASONS)[number];

export interface Candidate {
  userId: string;
  reasons: Reason[];
}

/** Who decided something, and when. */
export interface Signature {
  by: { type: 'user' | 'api_key' | 'feed' | 'system'; id: string | null };
  at: string;
}

/** Why Tenure keeps an account disabled. */
export type Closing = 'no_access' | 'suspension' | 'leaving';

/** The personal part of an account, which erasure destroys. */
export interface AccountDetails extends Pick<
  Required<Observation>,
  'name' | 'displayName' | 'employeeNumber' | 'externalId' | 'addresses' | 'values'
> {
  /** The values that Tenure itself wrote, which are the only ones that it clears. */
  written: Attributes;
  /** The mapped name and its template when the account was linked. It keeps its own name until that changes. */
  namedFrom: { template: string; name: string | null } | null;
  /** An admin's reason for ignoring it. */
  note: string | null;
}

/** One account at one target: what was last seen of it, whose it is, and what Tenure has done to it. */
export interface Account {
  id: string;
  connectorId: string;
  /** Stands for the connector's address when the account was seen. In another system the same id may be someone else's. */
  place: string;
  targetId: string;
  /** When a reading last found something new. */
  observedAt: string;
  gone: boolean;
  enabled: boolean;
  paused: boolean;
  outside: boolean;
  caveat: string | null;
  fixed: string[];
  /** Null where they are not known. */
  groupIds: string[] | null;

  match: Match;
  userId: string | null;
  matchedBy: (typeof LINK_KINDS)[number] | null;
  /** Why it is linked. */
  reasons: Reason[];
  candidates: Candidate[];
  /** While it is not linked, the attributes that were an admin's keys when it was last matched. */
  customKeys: string[];
  /** A link by keys that is settled stays, whatever keys the account or other people take over. */
  settled: boolean;
  decided: Signature | null;
  /** The people whose account it is not, by an admin's word. */
  ruledOut: (Signature & { userId: string })[];
  /** When it was made its owner's primary account, by an admin or by the first grant. */
  primarySince: string | null;

  /** Tenure created it, or has kept it for someone who had access. */
  provisioned: boolean;
  /** The ids of the groups that it has on Tenure's account, and the parameters that went with them. */
  granted: string[];
  parameters: Record<string, ParameterValues>;
  /** The entitlements that were adopted from its memberships. */
  adopted: string[];
  /** The managed groups that it was seen in after its owner left. Deleting their entitlements does not end the debt. */
  leftIn: string[];
  disabledByTenure: boolean;
  closedFor: Closing | null;
  writtenAt: string | null;

  erased: boolean;
  details: AccountDetails;
}

export const NO_DETAILS: AccountDetails = {
  name: null,
  displayName: null,
  employeeNumber: null,
  externalId: null,
  addresses: [],
  values: {},
  written: {},
  namedFrom: null,
  note: null,
};

/** All that belongs to a link, and ends with it. */
export const NO_LINK = {
  match: 'unmatched',
  userId: null,
  matchedBy: null,
  reasons: [],
  candidates: [],
  customKeys: [],
  settled: false,
  primarySince: null,
  provisioned: false,
  granted: [],
  parameters: {},
  adopted: [],
  leftIn: [],
  closedFor: null,
} satisfies Partial<Account>;

export type AccountPlace = Pick<Account, 'id' | 'connectorId' | 'place' | 'targetId' | 'observedAt'>;

/** An account of which nothing is known yet. */
export const UNKNOWN_ACCOUNT: Omit<Account, keyof AccountPlace> = {
  gone: false,
  enabled: true,
  paused: false,
  outside: false,
  caveat: null,
  fixed: [],
  groupIds: null,
  ...NO_LINK,
  decided: null,
  ruledOut: [],
  disabledByTenure: false,
  writtenAt: null,
  erased: false,
  details: NO_DETAILS,
};

export function isSame(a: object | null, b: object | null): boolean {
  return a === b || sameJson(a as Json, b as Json);
}

function keysIn({ name, employeeNumber, externalId, addresses }: AccountDetails): Json {
  return [name, employeeNumber, externalId, addresses];
}

/**
 * The one way in which a reading changes an account. It answers the same object if there is nothing new.
 * @param seen null if the target says that the account does not exist
 */
export function observe(account: Account, seen: Observation | null, at: string): Account {
  if (seen === null) return account.gone ? account : { ...account, gone: true, observedAt: at };
  // Some scripts give a name only when they are asked by name.
  const name = seen.name ?? account.details.name;
  const { displayName, employeeNumber, externalId = null, addresses, values, groups } = seen;
  const details = account.erased
    ? NO_DETAILS
    : { ...account.details, name, displayName, employeeNumber, externalId, addresses, values };
  const hasNewKeys = !sameJson(keysIn(details), keysIn(account.details));
  // An id that comes back under other keys may have been given to someone else.
  const isReused = account.gone && hasNewKeys && account.decided === null;
  const next: Account = {
    ...account,
    gone: false,
    enabled: seen.enabled,
    paused: seen.paused === true,
    outside: seen.outside === true,
    caveat: seen.caveat ?? null,
    fixed: seen.fixed ?? [],
    groupIds: groups === undefined ? account.groupIds : groups && [...new Set(groups.map(({ id }) => id))].sort(),
    settled: account.settled || (hasNewKeys && account.match === 'linked'),
    details,
    ...(isReused && { ...NO_LINK, disabledByTenure: false, details: { ...details, written: {}, namedFrom: null } }),
  };
  return isSame(next, account) ? account : { ...next, observedAt: at };
}

/** A reading that a later one has overtaken still adds its groups, since the later one may have asked about a few only. */
export function observeLate(account: Account, { groups }: Observation): Account {
  if (!groups || account.gone) return account;
  const groupIds = [...new Set([...(account.groupIds ?? []), ...groups.map(({ id }) => id)])].sort();
  return isSame(groupIds, account.groupIds) ? account : { ...account, groupIds };
}

/** An erased account that may turn out to be someone else's, so that each reading has to match what it sees afresh. */
export function needsKeys({ erased, match, enabled }: Account): boolean {
  return erased && (match === 'suggested' || enabled);
}

export function erase(account: Account): Account {
  return { ...account, erased: true, details: NO_DETAILS };
}
