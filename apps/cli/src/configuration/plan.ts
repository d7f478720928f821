import { isDeepStrictEqual } from 'node:util';
import { invalid, newId } from '@tenure/platform/runtime';
import { ApiClient } from '../client/api-client';
import { namesOf } from '../client/people';
import { entriesOf, keyOf, type Configuration, type Entry, type Kind } from './configuration';
import type { TenantConfiguration } from './read-tenant';

export interface Change {
  action: 'create' | 'update' | 'delete';
  key: string;
  entry: Entry;
  /** For an update: each field that differs, as it is and as it will be. */
  fields?: Record<string, [unknown, unknown]>;
}

export interface Plan {
  changes: Change[];
  /** By key. What is yet to be made has one that is made up. */
  ids: Map<string, string>;
  /** All that there will be. */
  outcome: Entry[];
}

/** The order of a list of names, or of named things, means nothing. */
function settled(value: unknown): unknown {
  if (Array.isArray(value))
    return value.map(settled).sort((a, b) => JSON.stringify(a).localeCompare(JSON.stringify(b)));
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(
    Object.entries(value)
      .filter(([, inner]) => !Array.isArray(inner) || inner.length > 0)
      .map(([name, inner]) => [name, settled(inner)]),
  );
}

/** As the API takes it, with ids for names. */
export function bodyOf({ kind, name, application, fields }: Entry, ids: Map<string, string>): Record<string, unknown> {
  const idOf = (...key: Parameters<typeof keyOf>): string => {
    const id = ids.get(keyOf(...key));
    if (id === undefined) throw invalid(keyOf(kind, name), `names the ${keyOf(...key)}, which there will not be`);
    return id;
  };
  const { entitlements, roles, parent, first, second, ...rest } = fields as Partial<
    Configuration['roles'][number] & Configuration['policies'][number] & Configuration['sod_rules'][number]
  >;
  return {
    ...rest,
    ...(application !== undefined && { application_id: idOf('application', application) }),
    ...(entitlements && {
      entitlement_ids: Object.entries(entitlements).flatMap(([own, names]) =>
        names.map((each) => idOf('entitlement', each, own)),
      ),
    }),
    ...(roles && { role_ids: roles.map((role) => idOf('role', role)) }),
    ...(parent !== undefined && { parent_role_id: parent && idOf('role', parent) }),
    ...(first &&
      second && {
        first_entitlement_id: idOf('entitlement', first.entitlement, first.application),
        second_entitlement_id: idOf('entitlement', second.entitlement, second.application),
      }),
  };
}

/** @param prune whether what the file does not have is deleted */
export function planOf(tenant: TenantConfiguration, wanted: Configuration, prune: boolean): Plan {
  const [is, shall] = [entriesOf(tenant.configuration), entriesOf(wanted)];
  const changes = [...shall].flatMap(([key, entry]): Change[] => {
    const before = is.get(key)?.fields;
    if (before === undefined) return [{ action: 'create', key, entry }];
    const differing = Object.entries(entry.fields).filter(
      ([field, value]) => !isDeepStrictEqual(settled(before[field]), settled(value)),
    );
    return differing.length === 0
      ? []
      : [
          {
            action: 'update',
            key,
            entry,
            fields: Object.fromEntries(differing.map(([field, value]) => [field, [before[field], value]])),
          },
        ];
  });
  const gone = prune ? [...is].filter(([key]) => !shall.has(key)).reverse() : [];
  const outcome = prune ? shall : new Map([...is, ...shall]);
  const ids = new Map([...outcome.keys()].map((key) => [key, tenant.ids.get(key) ?? newId()]));
  return {
    changes: [...changes, ...gone.map(([key, entry]): Change => ({ action: 'delete', key, entry }))],
    ids,
    outcome: [...outcome.values()],
  };
}

export interface PlanImpact {
  users_gaining: number;
  users_losing: number;
  people: { user_id: string; name: string; gained: string[]; lost: string[] }[];
}

/** It also finds any name that leads nowhere, before anything is changed. */
export async function impactOfPlan(client: ApiClient, { outcome, ids }: Plan): Promise<PlanImpact> {
  const bodies = (kind: Kind): Record<string, unknown>[] =>
    outcome
      .filter((entry) => entry.kind === kind)
      .map((entry) => ({ id: ids.get(keyOf(kind, entry.name)), ...bodyOf(entry, ids) }));
  const sod_rules = bodies('sod_rule').flatMap(({ description, severity, status, ...rule }) =>
    status === 'active' ? rule : [],
  );
  const impact = await client.post<PlanImpact>('/governance/impact', {
    policies: bodies('policy'),
    roles: bodies('role'),
    sod_rules,
  });
  const names = await namesOf(
    client,
    impact.people.flatMap(({ user_id, lost }) => [user_id, ...lost]),
  );
  for (const { kind, name, application } of outcome)
    if (kind === 'entitlement') names.set(ids.get(keyOf(kind, name, application)) ?? '', name);
  const named = (id: string): string => names.get(id) ?? id;
  return {
    ...impact,
    people: impact.people.map(({ user_id, gained, lost }) => ({
      user_id,
      name: named(user_id),
      gained: gained.map(named),
      lost: lost.map(named),
    })),
  };
}
