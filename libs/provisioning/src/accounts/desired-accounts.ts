import { Column, Entity, PrimaryColumn } from 'typeorm';
import { hasLifecycleEvent, type IdentityType, type RecordedDecision } from '@tenure/lifecycle/contract';
import { Optional, TenantRow } from '@tenure/platform/database';
import { present, unique } from '@tenure/platform/runtime';
import type { CatalogueEntry } from '@tenure/policies/contract';
import { sameJson, type ParameterValues, type State } from '@tenure/rules';
import type { Unnamed } from '../commands/command-log';
import type { ProvisioningCommand } from '../commands/provisioning-command';

export interface Account {
  enabled: boolean;
  /** The revision and time of the decision that made it so. Word of that sequence or a later one is about this state. */
  since: number;
  changedAt: string;
  entitlementIds: string[];
  /** By entitlement id, where it has any. */
  parameters?: Record<string, ParameterValues[]>;
  /** Those of the entitlements that have no source but adoption, if there are any. */
  adoptedIds?: string[];
}

/** What a person's accounts should be, in every application in which they ever had access. */
export interface DesiredAccounts {
  user: ProvisioningCommand['user'];
  state: State | null;
  identityType: IdentityType;
  erased?: true;
  accounts: Record<string, Account>;
}

/** By a template variable's path, the values that it once had, the latest first. */
export type FormerValues = Record<string, string[]>;

@Entity('desired_accounts')
export class DesiredAccountsRow extends TenantRow {
  @PrimaryColumn('uuid') user_id!: string;
  @Column('integer') revision!: number;
  @Column('jsonb') desired!: DesiredAccounts;
  /** Null in a row from a release that kept none, until they are first needed and read from the person's events. */
  @Optional('jsonb') former!: FormerValues | null;
}

/** What some decisions did to one person's accounts. */
export interface AccountsChange {
  before: DesiredAccounts | undefined;
  after: DesiredAccounts;
  decisions: RecordedDecision[];
  commands: Unnamed[];
  traceparent: string | null;
}

type Catalogue = Map<string, CatalogueEntry>;

function entryOf(catalogue: Catalogue, id: string): CatalogueEntry {
  return present(catalogue.get(id), 'a held entitlement');
}

function parametersIn(
  sources: RecordedDecision['data']['sources'],
  entitlementIds: string[],
): Pick<Account, 'parameters'> {
  const sets: Record<string, ParameterValues[]> = {};
  for (const { entitlementId, parameters } of sources) {
    if (parameters === undefined || !entitlementIds.includes(entitlementId)) continue;
    const known = (sets[entitlementId] ??= []);
    if (!known.some((set) => sameJson(set, parameters))) known.push(parameters);
  }
  return Object.keys(sets).length === 0 ? {} : { parameters: sets };
}

function adoptedIn(
  sources: RecordedDecision['data']['sources'],
  entitlementIds: string[],
): Pick<Account, 'adoptedIds'> {
  if (!sources.some(({ type }) => type === 'adopted')) return {};
  const given = new Set(sources.filter(({ type }) => type !== 'adopted').map(({ entitlementId }) => entitlementId));
  const adoptedIds = entitlementIds.filter((id) => !given.has(id));
  return adoptedIds.length === 0 ? {} : { adoptedIds };
}

export function userOf({ streamId, personal }: RecordedDecision): DesiredAccounts['user'] {
  return {
    id: streamId,
    external_id: personal?.externalId ?? null,
    email: personal?.profile.email ?? null,
    display_name: personal?.profile.displayName ?? null,
  };
}

export function desiredAccounts(
  before: DesiredAccounts | undefined,
  decision: RecordedDecision,
  catalogue: Catalogue,
): DesiredAccounts {
  const { streamId, revision, recordedAt, data } = decision;
  const applicationOf = (entitlementId: string): string => entryOf(catalogue, entitlementId).application_id;
  const held = Map.groupBy(unique(data.sources.map(({ entitlementId }) => entitlementId)).sort(), applicationOf);
  const applications = unique([
    ...Object.keys(before?.accounts ?? {}),
    ...held.keys(),
    ...(data.accountsAhead ?? []).map(applicationOf),
  ]);
  const accounts = applications.map((id): [string, Account] => {
    const was = before?.accounts[id];
    const entitlementIds = held.get(id) ?? [];
    const is = {
      enabled: data.state === 'active' && held.has(id),
      entitlementIds,
      ...parametersIn(data.sources, entitlementIds),
    };
    const same =
      was?.enabled === is.enabled &&
      sameJson(was.entitlementIds, entitlementIds) &&
      sameJson(was.parameters, is.parameters);
    const { since, changedAt } = same ? was : { since: revision, changedAt: recordedAt };
    return [id, { ...is, ...adoptedIn(data.sources, entitlementIds), since, changedAt }];
  });
  return {
    user: data.accessOnly
      ? present(before, `the accounts of ${streamId}, which a rebuild makes anew`).user
      : userOf(decision),
    state: data.state,
    identityType: data.machine?.type ?? 'person',
    ...(decision.type === 'identity.erased' && { erased: true }),
    accounts: Object.fromEntries(accounts),
  };
}

/** A command for each account that differs. Several decisions go out as one. */
export function commandsBetween(
  before: DesiredAccounts | undefined,
  after: DesiredAccounts,
  decisions: RecordedDecision[],
  catalogue: Catalogue,
): Unnamed[] {
  const { tenantId, revision, recordedAt, data } = present(decisions.at(-1), 'a decision');
  const renamed = !sameJson(before?.user, after.user);
  return Object.entries(after.accounts).flatMap(([applicationId, { enabled, since, entitlementIds, parameters }]) => {
    const was = before?.accounts[applicationId];
    if (was?.since === since && !after.erased && !(renamed && entitlementIds.length > 0)) return [];
    return {
      tenant_id: tenantId,
      user: after.user,
      user_state: present(data.state, 'the state of someone with accounts'),
      identity_type: after.identityType,
      application_id: applicationId,
      sequence: revision,
      account: after.erased ? 'deleted' : enabled ? 'enabled' : 'disabled',
      entitlements: entitlementIds.map((id) => ({
        id,
        name: entryOf(catalogue, id).name,
        external_id: entryOf(catalogue, id).external_id,
        ...(parameters?.[id] && { parameters: parameters[id][0], parameter_sets: parameters[id] }),
      })),
      added: entitlementIds.filter((id) => !was?.entitlementIds.includes(id)),
      removed: was?.entitlementIds.filter((id) => !entitlementIds.includes(id)) ?? [],
      lifecycle_event_id: decisions.findLast(hasLifecycleEvent)?.data.id ?? null,
      created_at: recordedAt,
    };
  });
}
