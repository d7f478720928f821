import { FINDING_TYPES, MODES, type FindingType, type Mode } from '@tenure/accounts';
import { CONNECTOR_KINDS, type ConnectorKind } from '@tenure/connectors/contract';
import {
  AnyObject,
  Choice,
  Choices,
  Defaults,
  Flag,
  Id,
  Integer,
  PageQuery,
  Text,
  TextMap,
} from '@tenure/platform/http';

export class ConnectorOptions {
  @AnyObject({ optional: true, description: 'Never shown again.' }) credentials?: object;
  @TextMap({
    optional: true,
    nulls: true,
    description: "For each of the target's attributes, a template such as {{attributes.department}}.",
  })
  mapping?: Record<string, string | null>;
  @Choice(MODES, {
    optional: true,
    description:
      'observe writes nothing, offboard only takes access from leavers and the suspended, and enforce does all.',
  })
  mode?: Mode;
  @TextMap({
    optional: true,
    description:
      "Further keys for matching: for each of the target's attributes, a template such as {{attributes.badge}}.",
  })
  match_keys?: Record<string, string>;
  @Flag() enabled?: boolean;
  @Flag() delete_on_erasure?: boolean;
  @Integer(1, 64, { optional: true, description: 'How many accounts are worked on at once.' }) concurrency?: number;
  @Integer(1, 100_000, { nullable: true }) requests_per_second?: number | null;
  @Integer(1, 300, { optional: true }) timeout_seconds?: number;
  @Integer(1, 100, { optional: true, description: 'After so many failures a delivery is parked.' })
  max_attempts?: number;
  @Integer(1, 90 * 1440, { nullable: true, description: 'Daily unless given, and never if null.' })
  reconcile_interval_minutes?: number | null;
  @Choices(FINDING_TYPES, {
    optional: true,
    least: 0,
    description: 'What a reconciliation fixes by itself, behind the brake.',
  })
  auto_fix?: FindingType[];
}

class ConnectorDetails extends ConnectorOptions {
  @AnyObject({ optional: true, description: 'As GET /connector-types describes it.' }) config?: object;
  @Id({ nullable: true, description: 'Cannot change.' }) application_id?: string | null;
  @Flag({ optional: true, description: 'Provisions nothing. Cannot change.' }) source_only?: boolean;
}

export const CONNECTOR_DEFAULTS = {
  application_id: null,
  mapping: {},
  mode: 'enforce' as const,
  match_keys: {},
  enabled: true,
  source_only: false,
  delete_on_erasure: true,
  concurrency: 8,
  requests_per_second: null,
  timeout_seconds: 30,
  max_attempts: 8,
  auto_fix: [],
  pending_change: null,
  deleted_at: null,
};

@Defaults(CONNECTOR_DEFAULTS)
export class NewConnector extends ConnectorDetails {
  @Text() name!: string;
  @Choice(CONNECTOR_KINDS) connector_type!: ConnectorKind;
}

export class ConnectorChanges extends ConnectorDetails {
  @Text({ optional: true }) name?: string;
  @Choice(CONNECTOR_KINDS, { optional: true, description: 'Cannot change.' }) connector_type?: ConnectorKind;
}

export class ConnectorQuery extends PageQuery {
  @Choice(CONNECTOR_KINDS, { optional: true }) connector_type?: string;
  @Id({ optional: true }) application_id?: string;
}
