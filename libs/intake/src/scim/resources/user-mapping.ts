import { Column, Entity } from 'typeorm';
import { Transaction } from '@tenure/platform/database';
import { Resource, ResourceRow } from '@tenure/platform/event-store';
import { derivedId, isId } from '@tenure/platform/runtime';
import type { Attributes, Json } from '@tenure/rules';
import { mappedParticulars, type MappedParticulars, type Mapping } from '../../mappings/mapped-particulars';
import { matchesFilter, valuesAt } from '../filters/match-filter';
import { parseTarget } from '../filters/parse-filter';
import { member } from '../protocol/messages';
import { ENTERPRISE, USER_TYPE } from '../protocol/schemas';

export const USUAL_SCIM_MAPPING = {
  email: 'emails.value',
  display_name: 'displayName | name.formatted',
  first_name: 'name.givenName',
  last_name: 'name.familyName',
  job_title: 'title',
  user_type: 'userType',
  location: 'addresses.locality',
  country: 'addresses.country',
  time_zone: 'timezone',
  department: `${ENTERPRISE}:department`,
  division: `${ENTERPRISE}:division`,
  organization: `${ENTERPRISE}:organization`,
  cost_center: `${ENTERPRISE}:costCenter`,
  employee_number: `${ENTERPRISE}:employeeNumber`,
  manager: `${ENTERPRISE}:manager.value`,
};

/** The tenant's own entries. */
@Entity('scim_mappings')
export class ScimMapping extends ResourceRow {
  @Column('jsonb') mapping!: Mapping;
}

export const scimMappings = new Resource({ name: 'scim-mapping', table: ScimMapping });

export function scimMappingId(tenantId: string): string {
  return derivedId('scim-mapping', tenantId);
}

export async function ownScimMapping(tx: Transaction): Promise<Mapping> {
  return (await scimMappings.find(tx, scimMappingId(tx.tenantId)))?.mapping ?? {};
}

/** Of several addresses or numbers, the primary, else the one for work, else the first. Roles and entitlements stay lists. */
function readPath(document: Attributes, text: string): Json {
  const { path, filter, rest } = parseTarget(USER_TYPE, text);
  const depth = filter === null ? path.findIndex(({ multiValued }) => multiValued) + 1 : path.length;
  const elements = valuesAt(document, path.slice(0, depth)).filter(
    (element) => filter === null || matchesFilter(filter, element),
  );
  const isList = filter === null && ['roles', 'entitlements'].includes(path[0]?.name ?? '');
  const best =
    elements.find((element) => member(element, 'primary') === true) ??
    elements.find((element) => member(element, 'type') === 'work') ??
    elements[0];
  const values = valuesAt(isList ? elements : best, [...path.slice(depth), ...rest]).map(
    (value) => member(value, 'value') ?? value,
  );
  return values.length > 1 || (isList && values.length > 0) ? values : (values[0] ?? null);
}

/** A manager is given by the id that Tenure answered with, or else by their external id. */
export function particularsOf(
  document: Attributes,
  mapping: Record<string, string>,
): Omit<MappedParticulars, 'warnings'> {
  const { warnings, profile, ...particulars } = mappedParticulars(mapping, (path) => readPath(document, path));
  const id = profile.manager && 'externalId' in profile.manager ? profile.manager.externalId : '';
  return { ...particulars, profile: isId(id) ? { ...profile, manager: { id: id.toLowerCase() } } : profile };
}
