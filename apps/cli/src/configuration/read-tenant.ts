import { ApiClient } from '../client/api-client';
import { CONFIGURATION, keyOf, SHAPES, type Configuration, type Kind } from './configuration';

export const PATHS: Record<Kind, string> = {
  application: '/governance/applications',
  entitlement: '/governance/entitlements',
  role: '/governance/roles',
  sod_rule: '/governance/sod-rules',
  policy: '/governance/birthright-policies',
  state_machine: '/governance/lifecycle/configs',
};

type Row = Record<string, unknown> & { id: string; name: string };

export interface StoredMachine {
  is_active: boolean;
  states: (Row & { built_in: boolean })[];
  transitions: { id: string; from_state: string; to_state: string }[];
}

export interface TenantConfiguration {
  configuration: Configuration;
  /** By key. */
  ids: Map<string, string>;
}

function only(kind: Kind, row: object): object {
  return Object.fromEntries(Object.keys(SHAPES[kind].shape).map((field) => [field, (row as Row)[field]]));
}

function grouped(pairs: string[][]): Record<string, unknown[]> {
  return Object.fromEntries(
    [...Map.groupBy(pairs, ([first = '']) => first)].map(([first, own]) => [first, own.map(([, second]) => second)]),
  );
}

export async function readTenant(client: ApiClient): Promise<TenantConfiguration> {
  const read = async (kind: Kind): Promise<Row[]> =>
    (await client.all<Row>(PATHS[kind])).filter(({ status }) => status !== 'archived');
  const rows = {
    application: await read('application'),
    entitlement: await read('entitlement'),
    role: await read('role'),
    sod_rule: await read('sod_rule'),
    policy: await read('policy'),
    state_machine: await read('state_machine'),
  };
  const byId = new Map<unknown, Row>(
    Object.values(rows)
      .flat()
      .map((row) => [row.id, row]),
  );
  const nameOf = (id: unknown): string | undefined => byId.get(id)?.name;
  const one = (id: unknown): Record<string, string> => ({
    application: nameOf(byId.get(id)?.application_id) ?? '',
    entitlement: nameOf(id) ?? '',
  });
  const entitlementsOf = (row: Row): object =>
    grouped((row.entitlement_ids as string[]).map((id) => Object.values(one(id))));
  const machineOf = ({ states, transitions }: StoredMachine): object => ({
    states: states
      .filter(({ built_in }) => !built_in)
      .map(({ name, description, access, can_sign_in }) => ({ name, description, access, can_sign_in })),
    transitions: grouped(transitions.map(({ from_state, to_state }) => [from_state, to_state])),
  });
  const configuration = CONFIGURATION.parse({
    applications: rows.application.map((row) => ({
      ...only('application', row),
      entitlements: rows.entitlement
        .filter(({ application_id }) => application_id === row.id)
        .map((each) => only('entitlement', each)),
    })),
    roles: rows.role.map((row) =>
      only('role', { ...row, entitlements: entitlementsOf(row), parent: nameOf(row.parent_role_id) }),
    ),
    sod_rules: rows.sod_rule.map((row) =>
      only('sod_rule', { ...row, first: one(row.first_entitlement_id), second: one(row.second_entitlement_id) }),
    ),
    policies: rows.policy.map((row) =>
      only('policy', { ...row, entitlements: entitlementsOf(row), roles: (row.role_ids as string[]).map(nameOf) }),
    ),
    state_machines: rows.state_machine.map((row) =>
      only('state_machine', { ...row, ...machineOf(row as Row & StoredMachine) }),
    ),
  });
  const ids = Object.entries(rows).flatMap(([kind, own]) =>
    own.map((row): [string, string] => [keyOf(kind as Kind, row.name, nameOf(row.application_id)), row.id]),
  );
  return { configuration, ids: new Map(ids) };
}
