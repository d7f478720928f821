import type { Transaction } from '@tenure/platform/database';
import { schema } from '@tenure/platform/http';
import { invalid, unique } from '@tenure/platform/runtime';
import { sameJson, type Json } from '@tenure/rules';
import { CONDITIONS } from '../birthright/conditions-field';
import type { Managed } from '../managed/managed';
import { checkReferences } from '../managed/references';
import { logChange } from '../rule-changes/rule-changes';
import { checkRole } from './check-roles';
import { NewRole, ROLE_DEFAULTS, RoleChanges, RoleQuery } from './role.inputs';
import { roles, type RoleRow } from './role.resource';

async function checkInput(
  tx: Transaction,
  { entitlement_ids, parent_role_id, parameters = [] }: RoleChanges,
): Promise<void> {
  await checkReferences(tx, 'entitlements', 'entitlement_ids', entitlement_ids);
  await checkReferences(tx, 'roles', 'parent_role_id', parent_role_id);
  if (unique(parameters.map(({ name }) => name)).length < parameters.length)
    throw invalid('parameters', 'must each have a name of their own');
}

function whatItGives({ entitlement_ids, parent_role_id, criteria, parameters }: RoleRow): Json {
  return JSON.parse(JSON.stringify([entitlement_ids, parent_role_id, criteria, parameters])) as Json;
}

export const managedRoles: Managed<RoleRow, NewRole, RoleChanges, RoleQuery> = {
  path: 'governance/roles',
  one: 'a role',
  many: 'roles',
  area: 'policies',
  resource: roles,
  inputs: { create: NewRole, change: RoleChanges, query: RoleQuery },
  shown: { criteria: schema.orNull(CONDITIONS), parameters: schema.list(schema.json) },
  list: ({ name, parent_role_id }) => ({
    filters: { 'name = ?': name, 'parent_role_id = ?': parent_role_id },
    order: 'name',
  }),
  async create(author, input) {
    await checkInput(author.tx, input);
    const { row } = await roles.create(author, { ...ROLE_DEFAULTS, ...input });
    await checkRole(author.tx, row.id);
    return row.criteria === null ? row : logChange(author, { subject: 'role', before: null, after: row });
  },
  async update(author, before, changes) {
    await checkInput(author.tx, changes);
    const { row } = await roles.update(author, before.id, changes);
    await checkRole(author.tx, row.id);
    return sameJson(whatItGives(before), whatItGives(row))
      ? row
      : logChange(author, { subject: 'role', before, after: row });
  },
  uses: {
    'roles WHERE parent_role_id = $1 AND deleted_at IS NULL': 'Another role inherits from this one.',
    "birthright_policies WHERE $1 = ANY (role_ids) AND status <> 'archived'": 'A policy grants this role.',
    'links WHERE target_id = $1 AND ended_at IS NULL': 'This role is assigned to someone.',
    "assignments WHERE source <> 'birthright' AND origin_id = $1":
      'People have access through this role. Remove its criteria first.',
  },
};
