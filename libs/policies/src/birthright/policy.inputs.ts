import type { Fields } from '@tenure/platform/event-store';
import { AttributesField, Choice, Defaults, Ids, Integer, Note, PageQuery, Text } from '@tenure/platform/http';
import {
  type Attributes,
  type Condition,
  EVALUATION_MODES,
  type EvaluationMode,
  POLICY_STATUSES,
  type PolicyStatus,
} from '@tenure/rules';
import { Conditions } from './conditions-field';
import type { BirthrightPolicy } from './policy.resource';

export const MOST_ENTITLEMENTS = 1000;

export const POLICY_DEFAULTS: Omit<Fields<BirthrightPolicy>, 'name' | 'conditions' | 'created_by'> = {
  description: null,
  entitlement_ids: [],
  role_ids: [],
  priority: 100,
  evaluation_mode: 'all_match',
  grace_period_days: 7,
  status: 'active',
};

class PolicyDetails {
  @Note() description?: string | null;
  @Ids({ least: 0, most: MOST_ENTITLEMENTS, optional: true, description: 'A policy needs these, roles or both.' })
  entitlement_ids?: string[];
  @Ids({ least: 0, most: 100, optional: true }) role_ids?: string[];
  @Integer(-(2 ** 31), 2 ** 31 - 1, { optional: true, description: 'The lowest is walked first.' })
  priority?: number;
  @Choice(EVALUATION_MODES, { optional: true }) evaluation_mode?: EvaluationMode;
  @Integer(0, 365, { optional: true }) grace_period_days?: number;
}

@Defaults(POLICY_DEFAULTS)
export class NewPolicy extends PolicyDetails {
  @Text() name!: string;
  @Conditions() conditions!: Condition[];

  @Choice(['active', 'inactive'], { optional: true, description: 'An inactive policy can be simulated first.' })
  status?: PolicyStatus;
}

export class PolicyChanges extends PolicyDetails {
  @Text({ optional: true }) name?: string;
  @Conditions({ optional: true }) conditions?: Condition[];

  @Choice(POLICY_STATUSES, { optional: true, description: 'Must be the present one.' }) status?: PolicyStatus;
}

export class PolicyQuery extends PageQuery {
  @Choice(POLICY_STATUSES, { optional: true }) status?: PolicyStatus;
  @Text({ optional: true }) name?: string;
}

export class SimulatedPerson {
  @AttributesField({}) attributes!: Attributes;
}
