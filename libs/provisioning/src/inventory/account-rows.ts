import { hash } from 'node:crypto';
import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import {
  keysOfAccount,
  needsKeys,
  NO_DETAILS,
  UNKNOWN_ACCOUNT,
  type Account,
  type Match,
  type Observation,
} from '@tenure/accounts';
import { Optional, TenantRow, type Writable } from '@tenure/platform/database';
import { derivedId, unique } from '@tenure/platform/runtime';
import { comparable } from '@tenure/rules';

/** The inventory. `record` is the whole account, and the other columns are for finding it. */
@Entity('accounts')
@Index('accounts_by_target_id', ['tenant_id', 'connector_id', 'target_id'])
@Index('accounts_by_user', ['tenant_id', 'user_id'], { where: 'user_id IS NOT NULL' })
export class AccountRow extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid') connector_id!: string;
  @Column('uuid') place!: string;
  @Column('text') target_id!: string;
  @Optional('uuid') user_id!: string | null;
  @Column('text') match!: Match;
  @Column('boolean') settled!: boolean;
  @Column('boolean') gone!: boolean;
  @Column('boolean') enabled!: boolean;
  @Optional('text') name!: string | null;
  @Column('text') search!: string;
  @Column('text', { array: true, nullable: true }) group_ids!: string[] | null;
  /** Of what was last seen, so that a listing need not load an account that is the same. */
  @Optional('text') digest!: string | null;
  /** JSON, without the fields that have their usual values. */
  @Column('text') record!: string;
}

/** Finds the accounts that are not linked by their keys' hashes, and any account by a person whom it names but is not linked to. */
@Entity('account_keys')
@Index('account_keys_by_account', ['tenant_id', 'account_id'])
export class AccountKey extends TenantRow {
  @PrimaryColumn('uuid') key!: string;
  @PrimaryColumn('uuid') account_id!: string;
}

/** When an account was last read by its id. That is no news, so it is no event, and a rebuild leaves it alone. */
@Entity('account_sightings')
export class Sighting extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('timestamptz') read_at!: string;
}

function isEmpty(value: unknown): boolean {
  return typeof value === 'object' && value !== null && Object.keys(value).length === 0;
}

/** Most of an account's fields have their usual values, which would make up most of each event. */
export function compact<Whole extends object>(whole: Whole, usual: object): Partial<Whole> {
  const kept: Partial<Whole> = {};
  for (const name in whole) {
    const other: unknown = Reflect.get(usual, name);
    if (whole[name] !== other && !(isEmpty(other) && isEmpty(whole[name]))) kept[name] = whole[name];
  }
  return kept;
}

export function expand(clear: Partial<Account>, details: Partial<Account['details']> | null | undefined): Account {
  return { ...UNKNOWN_ACCOUNT, ...clear, details: { ...NO_DETAILS, ...details } } as Account;
}

export function accountOf({ record }: Pick<AccountRow, 'record'>): Account {
  const stored = JSON.parse(record) as Partial<Account>;
  return expand(stored, stored.details);
}

/** All of an observation but its id and its groups. */
type Seen = Omit<Observation, 'targetId' | 'groups' | 'paused' | 'outside' | 'caveat'> &
  Partial<Pick<Account, 'paused' | 'outside' | 'caveat'>>;

export function digestOf(seen: Seen): string {
  const { name, displayName, employeeNumber, externalId = null, addresses, values, enabled } = seen;
  const marks = [seen.paused ?? false, seen.outside ?? false, seen.caveat ?? null, seen.fixed ?? []];
  const parts = [name, displayName, employeeNumber, externalId, addresses, values, enabled, marks];
  return hash('sha256', JSON.stringify(parts), 'base64').slice(0, 22);
}

/** An erased account keeps no personal values, so only its state can be compared. */
export function stateDigestOf(seen: Seen): string {
  return digestOf({ ...seen, ...NO_DETAILS });
}

function digestIn(account: Account): string | null {
  const { details, enabled, paused, outside, caveat, fixed } = account;
  return needsKeys(account) ? null : digestOf({ ...details, enabled, paused, outside, caveat, fixed });
}

export function rowOf(account: Account): Writable<AccountRow> {
  const { id, place, match, settled, gone, enabled, details } = account;
  const { name, displayName, employeeNumber, addresses } = details;
  return {
    id,
    connector_id: account.connectorId,
    place,
    target_id: account.targetId,
    user_id: account.userId,
    match,
    settled,
    gone,
    enabled,
    name,
    search: comparable([name, displayName, employeeNumber, ...addresses].join('\n')),
    group_ids: account.groupIds,
    digest: digestIn(account),
    record: JSON.stringify({ ...compact(account, UNKNOWN_ACCOUNT), details: compact(details, NO_DETAILS) }),
  };
}

export function keyHash(connectorId: string, key: string): string {
  return derivedId(connectorId, key);
}

export function keyRowsOf({
  id,
  connectorId,
  match,
  gone,
  details,
  customKeys,
  candidates,
  ruledOut,
}: Account): Writable<AccountKey>[] {
  const keys = match === 'linked' || gone ? [] : keysOfAccount(details, customKeys);
  const people = [...candidates, ...ruledOut].map(({ userId }) => userId);
  return unique([...keys.map((key) => keyHash(connectorId, key)), ...people]).map((key) => ({ key, account_id: id }));
}
