import { ApiProperty, type ApiPropertyOptions } from '@nestjs/swagger';
import { ValidateBy, ValidateIf } from 'class-validator';

export type InputClass<Input extends object = object> = new () => Input;

export interface Presence {
  optional?: boolean;
  /** Null is allowed too, and so is leaving it out. */
  nullable?: boolean;
  description?: string;
}

export interface FieldSpec {
  schema: ApiPropertyOptions;
  /** What is wrong with the value, or null. */
  check(value: unknown, input: Record<string, unknown>): string | null;
  /** Runs before the check, on any value. */
  normalise?(value: unknown): unknown;
  /** Reads a query parameter, which is always text. */
  parse?(text: string): unknown;
  /** The class of an object, or of a list's items. */
  items?: InputClass;
}

export type Declared = FieldSpec & { required: boolean; nullable: boolean; description: string | undefined };

const fields = new WeakMap<object, Map<string, Declared>>();

export function fieldsOf(prototype: object | null): Map<string, Declared> {
  if (prototype === null) return new Map();
  return new Map([...fieldsOf(Object.getPrototypeOf(prototype) as object | null), ...(fields.get(prototype) ?? [])]);
}

export function isAcceptable(spec: Declared, value: unknown, input: Record<string, unknown>): boolean {
  return value === undefined ? !spec.required : (value === null && spec.nullable) || spec.check(value, input) === null;
}

/** Declares a field once, for class-validator and for the OpenAPI document. */
export function Field(spec: FieldSpec, { optional, nullable = false, description }: Presence = {}): PropertyDecorator {
  const required = optional !== true && !nullable;
  const problem = (value: unknown, input: object | undefined): string | null =>
    value === undefined ? 'is required' : spec.check(value, input as Record<string, unknown>);
  return (target, key) => {
    fields.set(
      target,
      (fields.get(target) ?? new Map<string, Declared>()).set(String(key), {
        ...spec,
        required,
        nullable,
        description,
      }),
    );
    ApiProperty({ ...spec.schema, required, ...(nullable && { nullable }), description } as ApiPropertyOptions)(
      target,
      key,
    );
    ValidateIf((_, value) => (value === undefined ? required : value !== null || !nullable))(target, key);
    ValidateBy({
      name: 'field',
      validator: {
        validate: (value, context) => problem(value, context?.object) === null,
        defaultMessage: (context) => problem(context?.value, context?.object) ?? '',
      },
    })(target, key);
  };
}

/** For an input that no route's body names, so that a client can make a form of it. */
export function jsonSchemaOf(type: InputClass): object {
  const declared = [...fieldsOf(type.prototype as object)];
  const defaults = new type() as Record<string, unknown>;
  const properties = declared.map(([name, { schema, description, nullable }]): [string, object] => {
    const { type: kind, isArray, ...rest } = schema as { type: unknown; isArray?: boolean };
    const single = { type: typeof kind === 'function' ? kind.name.toLowerCase() : kind };
    return [
      name,
      {
        ...(isArray ? { type: 'array', items: single } : single),
        ...rest,
        ...(nullable && { nullable }),
        description,
        default: defaults[name],
      },
    ];
  });
  return {
    type: 'object',
    properties: Object.fromEntries(properties),
    required: declared.flatMap(([name, { required }]) => (required ? name : [])),
  };
}
