import { Choice, Field, Flag, isRecord, ListOf, schema, textProblem, type Presence } from '@tenure/platform/http';
import { NUMBER_OPERATORS, OPERATORS, type Condition, type Operator } from '@tenure/rules';

const MOST_VALUES = 5000;

function pathProblem(path: unknown): string | null {
  return (
    textProblem(path, 1, 1000) ?? (String(path).split('.').includes('') ? 'must be names joined by single dots' : null)
  );
}

export function scalarProblem(value: unknown): string | null {
  if (typeof value === 'boolean' || Number.isFinite(value)) return null;
  return typeof value === 'string' ? textProblem(value, 0, 1000) : 'must be text, a number or a boolean';
}

function valueProblem(value: unknown, { operator }: Record<string, unknown>): string | null {
  if (operator === 'exists' || operator === 'not_exists') {
    // `exists: false` would otherwise be read as its opposite.
    return value === null || value === '' || value === true ? null : `must be left out for ${operator}`;
  }
  if (value === null) return 'is required';
  if (operator === 'in' || operator === 'not_in') {
    if (!Array.isArray(value) || value.length === 0 || value.length > MOST_VALUES) {
      return `must be a list of 1 to ${MOST_VALUES} values for ${operator}`;
    }
    return value.map(scalarProblem).find((problem) => problem !== null) ?? null;
  }
  if (operator === 'at_least' || operator === 'at_most')
    return /^-?\d{1,15}(\.\d+)?$/.test(JSON.stringify(value).replaceAll('"', '')) ? null : 'must be a number';
  const blank = typeof value === 'string' && value.trim() === '';
  if (blank && (operator === 'starts_with' || operator === 'contains'))
    return 'must not be empty, or everyone would match';
  return scalarProblem(value);
}

export const SCALAR = [{ type: 'string' }, { type: 'number' }, { type: 'boolean' }];

class Comparison {
  @Field({
    schema: { type: String, example: 'metadata.cost_center' },
    normalise: (value) => (typeof value === 'string' ? value.trim() : value),
    check: pathProblem,
  })
  attribute!: string;

  @Field(
    { schema: { oneOf: [...SCALAR, { type: 'array', items: { oneOf: SCALAR } }] }, check: valueProblem },
    { optional: true },
  )
  value: Condition['value'] = null;

  @Flag() case_sensitive?: boolean;
}

class ConditionInput extends Comparison {
  @Choice(OPERATORS) operator!: Operator;
}

class PermissionConditionInput extends Comparison {
  @Choice([...OPERATORS, ...NUMBER_OPERATORS]) operator!: Operator;
}

/** `{"department": "Sales"}` is short for an `equals`, and with a list for an `in`. */
function fromEqualities(value: unknown): unknown {
  if (!isRecord(value)) return value;
  return Object.entries(value).map(([attribute, wanted]) => ({
    attribute,
    operator: Array.isArray(wanted) ? 'in' : 'equals',
    value: wanted,
  }));
}

export const CONDITIONS = schema.list(schema.json);

export function Conditions({
  numbers = false,
  ...presence
}: Presence & { least?: number; numbers?: boolean } = {}): PropertyDecorator {
  const description = 'All must hold. An object of equalities is accepted too.';
  return ListOf(numbers ? PermissionConditionInput : ConditionInput, {
    most: 100,
    normalise: fromEqualities,
    description,
    ...presence,
  });
}
