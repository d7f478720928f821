import { z } from 'zod';
import { invalid } from '@tenure/platform/runtime';

const name = z.string().trim().min(1);
const note = z.string().nullable().default(null);
const scalar = z.union([z.string(), z.number(), z.boolean()]);
const risk = z.enum(['low', 'medium', 'high', 'critical']);
const many = <Item extends z.ZodType>(item: Item): z.ZodDefault<z.ZodArray<Item>> => z.array(item).default([]);

const condition = z.strictObject({
  attribute: name,
  operator: z.enum(['equals', 'not_equals', 'in', 'not_in', 'starts_with', 'contains', 'exists', 'not_exists']),
  value: z
    .union([scalar, z.array(scalar)])
    .nullable()
    .default(null),
  case_sensitive: z.boolean().default(false),
});

const granted = z.record(name, z.array(name)).default({}).describe("By application, its entitlements' names.");
const one = z.strictObject({ application: name, entitlement: name });

export const SHAPES = {
  entitlement: z.strictObject({
    name,
    description: note,
    risk_level: risk.default('low'),
    external_id: note,
    permissions: many(name),
    permission_conditions: many(
      condition.extend({ operator: z.enum([...condition.shape.operator.options, 'at_least', 'at_most']) }),
    ),
    requestable: z.boolean().default(true),
  }),
  application: z.strictObject({
    name,
    description: note,
    type: z.enum(['internal', 'external']).default('internal'),
    data_classification: z.enum(['public', 'internal', 'confidential', 'restricted']).default('internal'),
  }),
  role: z.strictObject({
    name,
    description: note,
    entitlements: granted,
    parent: name.nullable().default(null),
    criteria: z.array(condition).nullable().default(null),
    parameters: many(
      z.strictObject({
        name,
        description: z.string().nullish(),
        required: z.boolean().optional(),
        default: scalar.optional(),
        allowed_values: z.array(scalar).optional(),
      }),
    ),
    grace_period_days: z.int().min(0).max(365).default(0),
    requestable: z.boolean().default(true),
  }),
  sod_rule: z.strictObject({
    name,
    description: note,
    first: one,
    second: one,
    severity: risk.default('medium'),
    status: z.enum(['active', 'inactive']).default('active'),
  }),
  policy: z.strictObject({
    name,
    description: note,
    status: z.enum(['active', 'inactive']).default('active'),
    priority: z.int32().default(100),
    evaluation_mode: z.enum(['all_match', 'first_match']).default('all_match'),
    grace_period_days: z.int().min(0).max(365).default(7),
    conditions: z.array(condition).min(1),
    entitlements: granted,
    roles: many(name),
  }),
  state_machine: z.strictObject({
    name,
    description: note,
    is_active: z.boolean().default(true),
    states: many(
      z.strictObject({
        name,
        description: note,
        access: z.enum(['keep', 'pause', 'revoke']),
        can_sign_in: z.boolean(),
      }),
    ).describe('Beside the built-in ones.'),
    transitions: z.record(name, z.array(name)).describe('By state, all that it can become.'),
  }),
};

export const CONFIGURATION = z.strictObject({
  applications: many(SHAPES.application.extend({ entitlements: many(SHAPES.entitlement) })),
  roles: many(SHAPES.role),
  sod_rules: many(SHAPES.sod_rule),
  policies: many(SHAPES.policy),
  state_machines: many(SHAPES.state_machine),
});

export type Configuration = z.output<typeof CONFIGURATION>;
export type Kind = keyof typeof SHAPES;

export function configurationSchema(): object {
  return z.toJSONSchema(CONFIGURATION, { io: 'input' });
}

/** One thing of a configuration. An entitlement's name is in its application. */
export interface Entry {
  kind: Kind;
  name: string;
  application?: string;
  fields: Record<string, unknown>;
}

export function keyOf(kind: Kind, own: string, application?: string): string {
  return `${kind.replace('_', ' ')} ${JSON.stringify(own)}${application === undefined ? '' : ` of ${JSON.stringify(application)}`}`;
}

/** By key, in an order in which each comes after all that it names. */
export function entriesOf({
  applications,
  roles,
  sod_rules,
  policies,
  state_machines,
}: Configuration): Map<string, Entry> {
  const of = (kind: Kind, all: { name: string }[], application?: string): Entry[] =>
    all.map((fields) => ({ kind, name: fields.name, application, fields }));
  const depthOf = (role: string | null, steps = 0): number =>
    role === null || steps > roles.length
      ? steps
      : depthOf(roles.find((each) => each.name === role)?.parent ?? null, steps + 1);
  const entries = new Map<string, Entry>();
  for (const entry of [
    ...of(
      'application',
      applications.map(({ entitlements, ...fields }) => fields),
    ),
    ...applications.flatMap((application) => of('entitlement', application.entitlements, application.name)),
    ...of('sod_rule', sod_rules),
    ...of(
      'role',
      roles.toSorted((a, b) => depthOf(a.name) - depthOf(b.name)),
    ),
    ...of('state_machine', state_machines),
    ...of('policy', policies),
  ]) {
    const key = keyOf(entry.kind, entry.name, entry.application);
    if (entries.has(key)) throw invalid('file', `has the ${key} twice`);
    entries.set(key, entry);
  }
  return entries;
}
