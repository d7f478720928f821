import { validateSync } from 'class-validator';
import { invalidFields, type FieldError } from '@tenure/platform/runtime';
import { isRecord } from './attributes-field';
import { fieldsOf, isAcceptable, type Declared, type InputClass } from './field';

export interface Reading {
  /** What the whole is called in errors. */
  name?: string;
  /** A mistyped field that was ignored could leave someone with access, so the default is to refuse it. */
  unknownFields?: 'refuse' | 'ignore';
  fromQuery?: boolean;
}

export interface Checked<Input> {
  input: Input;
  errors: FieldError[];
}

/** Fields that Tenure sets. They are ignored in a body, so that what a GET gave can be sent back. */
const READ_ONLY = ['id', 'tenant_id', 'created_at', 'updated_at', 'created_by', 'deleted_at', 'operation_id'];
const MOST_ERRORS = 20;

const knownFields = new WeakMap<InputClass, Map<string, Declared>>();

function passes(specs: Map<string, Declared>, values: Record<string, unknown>): boolean {
  for (const [name, spec] of specs) if (!isAcceptable(spec, values[name], values)) return false;
  return true;
}

function specsOf(type: InputClass): Map<string, Declared> {
  const specs = knownFields.get(type) ?? fieldsOf(type.prototype as object);
  knownFields.set(type, specs);
  return specs;
}

export function checkInput<Input extends object>(
  type: InputClass<Input>,
  raw: unknown,
  reading: Reading = {},
): Checked<Input> {
  const input = new type();
  if (!isRecord(raw)) return { input, errors: [{ field: reading.name ?? 'body', message: 'must be a JSON object' }] };
  const specs = specsOf(type);
  const values = input as Record<string, unknown>;
  const unknown: FieldError[] = [];
  for (const [field, given] of Object.entries(raw)) {
    const spec = specs.get(field);
    if (spec !== undefined) {
      const parsed = reading.fromQuery && spec.parse && typeof given === 'string' ? spec.parse(given) : given;
      values[field] = spec.normalise ? spec.normalise(parsed) : parsed;
    } else if (reading.unknownFields !== 'ignore' && !READ_ONLY.includes(field)) {
      unknown.push({ field: field.slice(0, 100), message: `is not one of the fields ${[...specs.keys()].join(', ')}` });
    }
  }
  // class-validator takes several times as long as the checks that it runs, so it is asked only when one fails.
  const errors = (passes(specs, values) ? [] : validateSync(input)).map(({ property, constraints = {} }) => ({
    field: property,
    message: Object.values(constraints).join('; '),
  }));
  for (const [field, { items }] of specs) {
    const value = values[field];
    if (items === undefined || value === undefined || value === null || errors.some((error) => error.field === field))
      continue;
    const read = (item: unknown, name: string): object => {
      const inner = checkInput(items, item, { name });
      errors.push(
        ...inner.errors.map((error) => (error.field === name ? error : { ...error, field: `${name}.${error.field}` })),
      );
      return { ...inner.input };
    };
    values[field] = Array.isArray(value)
      ? value.map((item: unknown, index) => read(item, `${field}[${index}]`))
      : read(value, field);
  }
  return { input, errors: [...errors, ...unknown].slice(0, MOST_ERRORS) };
}

export function readInput<Input extends object>(type: InputClass<Input>, raw: unknown, reading?: Reading): Input {
  const { input, errors } = checkInput(type, raw, reading);
  if (errors.length > 0) throw invalidFields(errors);
  return input;
}
