import {
  Defaults,
  Field,
  Flag,
  Id,
  Ids,
  Integer,
  isRecord,
  ListOf,
  Note,
  PageQuery,
  Text,
} from '@tenure/platform/http';
import type { Condition, RoleParameter, Scalar } from '@tenure/rules';
import { Conditions, SCALAR, scalarProblem } from '../birthright/conditions-field';
import { MOST_ENTITLEMENTS } from '../birthright/policy.inputs';

const MOST_PARAMETERS = 20;

function nameProblem(name: unknown): string | null {
  return typeof name === 'string' && /^[A-Za-z][\w-]{0,63}$/.test(name)
    ? null
    : 'must be a letter and then up to 63 letters, digits, _ or -';
}

function allowedProblem(values: unknown): string | null {
  if (!Array.isArray(values) || values.length === 0 || values.length > 1000)
    return 'must be a list of 1 to 1,000 values';
  return values.map(scalarProblem).find(Boolean) ?? null;
}

function defaultProblem(value: unknown, { allowed_values }: Record<string, unknown>): string | null {
  return (
    scalarProblem(value) ??
    (Array.isArray(allowed_values) && !allowed_values.includes(value) ? 'must be one of allowed_values' : null)
  );
}

class ParameterInput {
  @Field({ schema: { type: String }, check: nameProblem }) name!: string;
  @Note() description?: string | null;
  @Flag({ optional: true, description: 'True unless it has a default.' }) required?: boolean;
  @Field({ schema: { oneOf: SCALAR }, check: defaultProblem }, { optional: true }) default?: Scalar;
  @Field({ schema: { type: 'array', items: { oneOf: SCALAR } }, check: allowedProblem }, { optional: true })
  allowed_values?: Scalar[];
}

function fromNames(value: unknown): unknown {
  return Array.isArray(value)
    ? value.map((item: unknown) => (typeof item === 'string' ? { name: item } : item))
    : value;
}

class RoleDetails {
  @Note() description?: string | null;
  @Ids({ least: 0, most: MOST_ENTITLEMENTS, optional: true }) entitlement_ids?: string[];
  @Id({ nullable: true }) parent_role_id?: string | null;
  @Conditions({ nullable: true }) criteria?: Condition[] | null;
  @ListOf(ParameterInput, {
    least: 0,
    most: MOST_PARAMETERS,
    optional: true,
    normalise: fromNames,
    description: 'A name alone is accepted too.',
  })
  parameters?: RoleParameter[];
  @Integer(0, 365, { optional: true, description: 'For those who no longer meet the criteria.' })
  grace_period_days?: number;
  @Flag({ optional: true, description: 'Whether people can ask for it.' }) requestable?: boolean;
}

export const ROLE_DEFAULTS = {
  description: null,
  entitlement_ids: [],
  parent_role_id: null,
  criteria: null,
  parameters: [],
  grace_period_days: 0,
  requestable: true,
  deleted_at: null,
};

@Defaults(ROLE_DEFAULTS)
export class NewRole extends RoleDetails {
  @Text() name!: string;
}

export class RoleChanges extends RoleDetails {
  @Text({ optional: true }) name?: string;
}

export class RoleQuery extends PageQuery {
  @Text({ optional: true }) name?: string;
  @Id({ optional: true }) parent_role_id?: string;
}

export function ParameterValuesField(): PropertyDecorator {
  const check = (values: unknown): string | null => {
    if (!isRecord(values)) return 'must be an object';
    const problems = Object.entries(values).map(([name, value]) => nameProblem(name) ?? scalarProblem(value));
    const problem = problems.find(Boolean);
    return problem ? `has a name or value that ${problem}` : null;
  };
  return Field({ schema: { type: 'object', additionalProperties: { oneOf: SCALAR } }, check }, { optional: true });
}
