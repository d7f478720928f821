import 'reflect-metadata';
import { Column, getMetadataArgsStorage, PrimaryColumn } from 'typeorm';

/** A TypeORM entity. Its properties carry the columns' names, and times are ISO 8601 text. */
export type Table<Row extends object = object> = new () => Row;

/** Every table with this column gets forced row-level security from its migration. */
export abstract class TenantRow {
  @PrimaryColumn('uuid') tenant_id!: string;
}

export function Optional(type: 'uuid' | 'text' | 'timestamptz' | 'jsonb' | 'bytea' | 'integer'): PropertyDecorator {
  return Column(type, { nullable: true });
}

export interface ColumnShape {
  name: string;
  type: string;
  primary: boolean;
  nullable: boolean;
  array: boolean;
}

export interface TableShape {
  name: string;
  columns: ColumnShape[];
}

const shapes = new Map<Table, TableShape>();

export function shapeOf(table: Table): TableShape {
  let shape = shapes.get(table);
  if (shape === undefined) {
    const storage = getMetadataArgsStorage();
    const name = storage.filterTables(table)[0]?.name;
    if (name === undefined) throw new Error(`${table.name} is not an entity with a table name.`);
    const columns = storage.columns
      .filter(({ target }) => typeof target === 'function' && new table() instanceof target)
      .map(({ propertyName, options }) => ({
        name: propertyName,
        type: String(options.type),
        primary: options.primary === true,
        nullable: options.nullable === true,
        array: options.array === true,
      }));
    shapes.set(table, (shape = { name, columns }));
  }
  return shape;
}

export type Writable<Row> = Omit<Row, 'tenant_id'>;
