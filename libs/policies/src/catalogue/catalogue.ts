import type { Listing } from '@tenure/platform/database';
import { invalid } from '@tenure/platform/runtime';
import { CONDITIONS } from '../birthright/conditions-field';
import { IN_FORCE } from '../groups/group.resources';
import { routesOf, type Managed, type ManagedRoutes } from '../managed/managed';
import { checkReferences } from '../managed/references';
import {
  APPLICATION_DEFAULTS,
  ApplicationChanges,
  CatalogueQuery,
  ENTITLEMENT_DEFAULTS,
  EntitlementChanges,
  EntitlementQuery,
  NewApplication,
  NewEntitlement,
} from './catalogue.inputs';
import { applications, entitlements, type Application, type Entitlement } from './catalogue.resources';
import { checkOwners } from './owners';

function listing(query: EntitlementQuery): Required<Pick<Listing, 'filters' | 'order'>> {
  const { name, owner_id, application_id, risk_level } = query;
  return {
    filters: {
      'name = ?': name,
      'owner_id = ?': owner_id,
      'application_id = ?': application_id,
      'risk_level = ?': risk_level,
    },
    order: 'name, id',
  };
}

export const managedApplications: Managed<Application, NewApplication, ApplicationChanges, CatalogueQuery> = {
  path: 'governance/applications',
  keepsToLimits: true,
  one: 'an application',
  many: 'applications',
  area: 'catalogue',
  resource: applications,
  inputs: { create: NewApplication, change: ApplicationChanges, query: CatalogueQuery },
  list: listing,
  async create(author, input) {
    await checkOwners(author.tx, input);
    return (await applications.create(author, { ...APPLICATION_DEFAULTS, ...input })).row;
  },
  async update(author, before, changes) {
    await checkOwners(author.tx, changes, before);
    return (await applications.update(author, before.id, changes)).row;
  },
  uses: {
    'entitlements WHERE application_id = $1 AND deleted_at IS NULL': 'This application still has entitlements.',
    'connectors WHERE application_id = $1 AND deleted_at IS NULL': 'This application still has a connector.',
  },
};

export const managedEntitlements: Managed<Entitlement, NewEntitlement, EntitlementChanges, EntitlementQuery> = {
  path: 'governance/entitlements',
  keepsToLimits: true,
  one: 'an entitlement',
  many: 'entitlements',
  area: 'catalogue',
  resource: entitlements,
  inputs: { create: NewEntitlement, change: EntitlementChanges, query: EntitlementQuery },
  shown: { permission_conditions: CONDITIONS },
  list: listing,
  async create(author, input) {
    await checkReferences(author.tx, 'applications', 'application_id', input.application_id);
    await checkOwners(author.tx, input);
    return (await entitlements.create(author, { ...ENTITLEMENT_DEFAULTS, ...input })).row;
  },
  async update(author, before, changes) {
    if ((changes.application_id ?? before.application_id) !== before.application_id)
      throw invalid('application_id', 'cannot change');
    await checkOwners(author.tx, changes, before);
    return (await entitlements.update(author, before.id, changes)).row;
  },
  uses: {
    "birthright_policies WHERE $1 = ANY (entitlement_ids) AND status <> 'archived'": 'A policy lists this entitlement.',
    'roles WHERE $1 = ANY (entitlement_ids) AND deleted_at IS NULL': 'A role lists this entitlement.',
    [`group_assignments WHERE entitlement_id = $1 AND ${IN_FORCE}`]: 'A group has this entitlement.',
    'sod_rules WHERE $1 IN (first_entitlement_id, second_entitlement_id) AND deleted_at IS NULL':
      'An SoD rule names this entitlement.',
    'assignments WHERE entitlement_id = $1': 'Someone holds this entitlement.',
  },
};

export const entitlementRoutes = routesOf(managedEntitlements) as ManagedRoutes<
  Entitlement,
  NewEntitlement,
  EntitlementChanges
>;
