import { PERMISSIONS, type Permission } from '@tenure/platform/http';
import type { Operation } from './operation';

type Needs = readonly Permission[] | ((input: Operation['input']) => readonly Permission[]);

/** For each kind, the permissions of what it does. A kind that is missing here cannot be registered. */
const NEEDS = {
  adoption: ['provisioning:write', 'catalogue:write', 'access:write'],
  bulk: ({ operation_type }) => [operation_type === 'add_to_group' ? 'access:write' : 'users:write'],
  connector_change: ['provisioning:write'],
  directory_sync: ['intake:write'],
  group_change: ['access:write'],
  handover: ['users:write'],
  import: ['intake:write'],
  inactivity: ['users:write'],
  policy_change: ['policies:write'],
  reconciliation: ['provisioning:write'],
  risk_suspension: ['users:write'],
  role_change: ['policies:write'],
  scim_mapping_change: ['tenant:write'],
  sod_change: ['policies:write'],
  undo: ['users:write'],
  unreviewed_access: ['access:write'],
} satisfies Record<string, Needs>;

export type KindName = keyof typeof NEEDS;

/** What it takes to approve, cancel or undo an operation. One of a kind that only a later release knows takes everything. */
export function permissionsToDecide({ kind, input }: Pick<Operation, 'kind' | 'input'>): readonly Permission[] {
  const needs = (NEEDS as Partial<Record<string, Needs>>)[kind];
  if (needs === undefined) return PERMISSIONS.filter((permission) => permission !== 'tenants:provision');
  return typeof needs === 'function' ? needs(input) : needs;
}
