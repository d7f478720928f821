import { hasLifecycleEvent, type RecordedDecision } from '@tenure/lifecycle/contract';
import { derivedId, present, unique } from '@tenure/platform/runtime';
import type { CatalogueEntry } from '@tenure/policies/contract';
import { type ParameterValues, sameJson } from '@tenure/rules';
import type { ProvisioningCommand } from '../commands/provisioning-command';

export interface Account {
  enabled: boolean;
  entitlementIds: string[];
  /** By entitlement id, where it has any. */
  parameters?: Record<string, ParameterValues[]>;
}

/** What a person's accounts should be, in every application in which they ever had access. */
export interface DesiredAccounts {
  user: ProvisioningCommand['user'];
  accounts: Record<string, Account>;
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

/** @param decisions one person's, in order */
export function desiredAccounts(
  before: DesiredAccounts | undefined,
  decisions: RecordedDecision[],
  catalogue: Catalogue,
): DesiredAccounts {
  const { streamId, data, personal } = present(decisions.at(-1), 'a decision');
  const applicationOf = (entitlementId: string): string => entryOf(catalogue, entitlementId).application_id;
  const touched = decisions
    .flatMap(({ data: { sources, accountsAhead = [] } }) => [
      ...sources.map(({ entitlementId }) => entitlementId),
      ...accountsAhead,
    ])
    .map(applicationOf);
  const held = Map.groupBy(unique(data.sources.map(({ entitlementId }) => entitlementId)).sort(), applicationOf);
  const accounts = unique([...Object.keys(before?.accounts ?? {}), ...touched]).map((id): [string, Account] => [
    id,
    {
      enabled: data.state === 'active' && held.has(id),
      entitlementIds: held.get(id) ?? [],
      ...parametersIn(data.sources, held.get(id) ?? []),
    },
  ]);
  const user = {
    id: streamId,
    external_id: personal?.externalId ?? null,
    email: personal?.profile.email ?? null,
    display_name: personal?.profile.displayName ?? null,
  };
  return { user, accounts: Object.fromEntries(accounts) };
}

/** A command for each account that differs. Several decisions go out as one. */
export function commandsBetween(
  before: DesiredAccounts | undefined,
  after: DesiredAccounts,
  decisions: RecordedDecision[],
  catalogue: Catalogue,
): ProvisioningCommand[] {
  const { tenantId, streamId, revision, recordedAt, data } = present(decisions.at(-1), 'a decision');
  const renamed = !sameJson(before?.user, after.user);
  return Object.entries(after.accounts).flatMap(([applicationId, { enabled, entitlementIds, parameters }]) => {
    const was = before?.accounts[applicationId];
    const same =
      was?.enabled === enabled && sameJson(was.entitlementIds, entitlementIds) && sameJson(was.parameters, parameters);
    if (same && !(renamed && entitlementIds.length > 0)) return [];
    return {
      id: derivedId(streamId, applicationId, String(revision)),
      tenant_id: tenantId,
      user: after.user,
      user_state: present(data.state, 'the state of someone with accounts'),
      identity_type: data.machine?.type ?? 'person',
      application_id: applicationId,
      sequence: revision,
      account: enabled ? 'enabled' : 'disabled',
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
