import type { Fields } from '@tenure/platform/event-store';
import { Choice, Defaults, Flag, ForeignId, Id, Note, PageQuery, Text, Texts } from '@tenure/platform/http';
import type { Condition } from '@tenure/rules';
import { Conditions } from '../birthright/conditions-field';
import {
  APPLICATION_TYPES,
  DATA_CLASSIFICATIONS,
  RISK_LEVELS,
  type Application,
  type Entitlement,
} from './catalogue.resources';

const UNSET = { description: null, owner_id: null, backup_owner_id: null, deleted_at: null };

export const APPLICATION_DEFAULTS = { ...UNSET, type: 'internal', data_classification: 'internal' } as const;

export const ENTITLEMENT_DEFAULTS: Omit<Fields<Entitlement>, 'application_id' | 'name'> = {
  ...UNSET,
  external_id: null,
  permissions: [],
  permission_conditions: [],
  requestable: true,
  risk_level: 'low',
};

class CatalogueDetails {
  @Note() description?: string | null;
  @Id({ nullable: true }) owner_id?: string | null;
  @Id({ nullable: true, description: 'Takes over when the owner leaves.' }) backup_owner_id?: string | null;
}

class ApplicationDetails extends CatalogueDetails {
  @Choice(APPLICATION_TYPES, { optional: true }) type?: Application['type'];
  @Choice(DATA_CLASSIFICATIONS, { optional: true }) data_classification?: Application['data_classification'];
}

@Defaults(APPLICATION_DEFAULTS)
export class NewApplication extends ApplicationDetails {
  @Text() name!: string;
}

export class ApplicationChanges extends ApplicationDetails {
  @Text({ optional: true }) name?: string;
}

class EntitlementDetails extends CatalogueDetails {
  @Choice(RISK_LEVELS, { optional: true }) risk_level?: Entitlement['risk_level'];
  @ForeignId({ nullable: true, description: 'What the application itself calls it.' }) external_id?: string | null;
  @Texts({ most: 1000, optional: true, description: 'What its holders may do, for POST /authorize.' })
  permissions?: string[];
  @Conditions({ optional: true, least: 0, numbers: true }) permission_conditions?: Condition[];
  @Flag({ optional: true, description: 'Whether people can ask for it.' }) requestable?: boolean;
}

@Defaults(ENTITLEMENT_DEFAULTS)
export class NewEntitlement extends EntitlementDetails {
  @Id() application_id!: string;
  @Text() name!: string;
}

export class EntitlementChanges extends EntitlementDetails {
  @Id({ optional: true, description: 'Cannot change.' }) application_id?: string;
  @Text({ optional: true }) name?: string;
}

export class CatalogueQuery extends PageQuery {
  @Text({ optional: true }) name?: string;
  @Id({ optional: true }) owner_id?: string;
}

export class EntitlementQuery extends CatalogueQuery {
  @Id({ optional: true }) application_id?: string;
  @Choice(RISK_LEVELS, { optional: true }) risk_level?: string;
}
