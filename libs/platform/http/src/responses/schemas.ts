import type { OpenAPIObject } from '@nestjs/swagger';
import { type ColumnShape, shapeOf, type Table } from '@tenure/platform/database';

type Schemas = NonNullable<NonNullable<OpenAPIObject['components']>['schemas']>;
export type Schema = Exclude<Schemas[string], { $ref: string }>;

const text: Schema = { type: 'string' };
const id: Schema = { type: 'string', format: 'uuid' };
const time: Schema = { type: 'string', format: 'date-time' };
const integer: Schema = { type: 'integer' };
const flag: Schema = { type: 'boolean' };
const json: Schema = { type: 'object', additionalProperties: true };

const COLUMN_TYPES: Record<string, Schema> = { text, uuid: id, timestamptz: time, integer, boolean: flag, jsonb: json };

function object(properties: Record<string, Schema>, optional: string[] = []): Schema {
  return { type: 'object', properties, required: Object.keys(properties).filter((name) => !optional.includes(name)) };
}

function list(items: Schema): Schema {
  return { type: 'array', items };
}

function orNull(inner: Schema): Schema {
  return { ...inner, nullable: true };
}

function column({ type, array, nullable }: ColumnShape): Schema {
  const single = COLUMN_TYPES[type] ?? text;
  const whole = array ? list(single) : single;
  return nullable ? orNull(whole) : whole;
}

/** For describing responses in the OpenAPI document. */
export const schema = {
  text,
  id,
  time,
  integer,
  flag,
  json,
  object,
  list,
  orNull,
  choice: (values: readonly string[]): Schema => ({ type: 'string', enum: [...values] }),
  page: (item: Schema): Schema => object({ items: list(item), total: integer, limit: integer, offset: integer }),
  /** A table's row. `changes` adds or replaces properties, or with null leaves a column out. */
  row(table: Table, changes: Record<string, Schema | null> = {}): Schema {
    const all = {
      ...Object.fromEntries(shapeOf(table).columns.map((shape) => [shape.name, column(shape)])),
      ...changes,
    };
    return object(
      Object.fromEntries(Object.entries(all).filter((entry): entry is [string, Schema] => entry[1] !== null)),
    );
  },
};

export const FIELD_ERRORS = list(object({ field: text, message: text }));

export const PROBLEM = object(
  { type: text, title: text, status: integer, detail: text, code: text, errors: FIELD_ERRORS },
  ['errors'],
);
