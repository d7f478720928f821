import { clockAt, unique, type Instant } from '@tenure/platform/runtime';
import type { TenantRules, Tool } from '@tenure/policies/contract';
import { compileCondition, Person, type Attributes, type Condition, type Json } from '@tenure/rules';
import { entitlementsIn } from '../access/source';
import type { Identity } from '../identities/identity';
import type { PresentIdentity } from '../identities/present-identity';
import { linkTo } from '../links/link';
import { stateName } from '../timeline/states';

export const VERDICTS = ['allowed', 'not_active', 'no_permission', 'condition_failed', 'tool_not_granted'] as const;

export interface Context {
  time: Instant;
  timeZone: string;
  location?: Json;
  deviceTrust?: Json;
  attributes?: Attributes;
  /** Null until it has been worked out. */
  riskScore: number | null;
}

export interface Authorization {
  allowed: boolean;
  code: (typeof VERDICTS)[number];
  reason: string;
  /** The entitlements that allow it. */
  entitlement_ids: string[];
}

function refused(code: Authorization['code'], reason: string): Authorization {
  return { allowed: false, code, reason, entitlement_ids: [] };
}

/** What conditions read. The identity's own values come from Tenure, so that a caller cannot claim them. */
function readable({ machine, attributes }: Identity, context: Context): Person {
  const { time, timeZone, location = null, deviceTrust = null } = context;
  const identity = {
    ...attributes,
    type: machine?.type ?? 'person',
    ...(machine && { risk_level: machine.riskLevel }),
    risk_score: context.riskScore,
  };
  return new Person(
    {
      time: clockAt(time, timeZone),
      location,
      device_trust: deviceTrust,
      attributes: context.attributes ?? {},
      identity,
    },
    null,
  );
}

/** Unlike in a policy, a missing value fails a negative condition too: silence about the location opens no door. */
function holds(condition: Condition, context: Person): boolean {
  return (
    (condition.operator === 'not_exists' || context.read(condition.attribute).exists) &&
    compileCondition(condition)(context)
  );
}

function forPermission(identity: Identity, permission: string, context: Person, rules: TenantRules): Authorization {
  const giving = [...entitlementsIn(identity.sources)]
    .flatMap((id) => rules.entitlements.get(id) ?? [])
    .filter(({ permissions }) => permissions.includes(permission));
  const failures = giving.map(({ id, name, permission_conditions }) => ({
    id,
    name,
    failed: permission_conditions.find((condition) => !holds(condition, context)),
  }));
  const entitlement_ids = failures.filter(({ failed }) => failed === undefined).map(({ id }) => id);
  if (entitlement_ids.length > 0)
    return { allowed: true, code: 'allowed', reason: `An entitlement gives ${permission}.`, entitlement_ids };
  const [first] = failures;
  return first?.failed
    ? refused(
        'condition_failed',
        `"${first.name}" gives ${permission}, but its condition on ${first.failed.attribute} does not hold.`,
      )
    : refused('no_permission', `No entitlement that they hold gives ${permission}.`);
}

/** Whether the identity may now use the permission, the tool, or both. */
export function authorize(
  { identity, rules }: PresentIdentity,
  wanted: { permission?: string; tool?: Tool },
  context: Context,
): Authorization {
  const { permission = [], tool } = wanted;
  if (identity.state !== 'active') return refused('not_active', `The identity is ${String(stateName(identity))}.`);
  if (tool && linkTo(identity.links, 'tool', tool.id) === undefined)
    return refused('tool_not_granted', `The tool "${tool.name}" has not been granted.`);
  const values = readable(identity, context);
  const results = [permission, tool?.required_permissions ?? []]
    .flat()
    .map((each) => forPermission(identity, each, values, rules));
  const reason = tool ? `The tool "${tool.name}" has been granted.` : String(results[0]?.reason);
  return (
    results.find(({ allowed }) => !allowed) ?? {
      allowed: true,
      code: 'allowed',
      reason,
      entitlement_ids: unique(results.flatMap((result) => result.entitlement_ids)),
    }
  );
}
