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

const fields = new WeakMap<object, Map<string, FieldSpec>>();

export function fieldsOf(prototype: object | null): Map<string, FieldSpec> {
  if (prototype === null) return new Map();
  return new Map([...fieldsOf(Object.getPrototypeOf(prototype) as object | null), ...(fields.get(prototype) ?? [])]);
}

/** Declares a field once, for class-validator and for the OpenAPI document. */
export function Field(spec: FieldSpec, { optional, nullable = false, description }: Presence = {}): PropertyDecorator {
  const required = optional !== true && !nullable;
  const problem = (value: unknown, input: object | undefined): string | null =>
    value === undefined ? 'is required' : spec.check(value, input as Record<string, unknown>);
  return (target, key) => {
    fields.set(target, (fields.get(target) ?? new Map<string, FieldSpec>()).set(String(key), spec));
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
