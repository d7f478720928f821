import {
  shapeOf,
  type Table,
  TenantRow,
  type Transaction,
  violatedIndex,
  type Writable,
} from '@tenure/platform/database';
import { type Actor, type DomainError, isoTime, newId, notFound, present } from '@tenure/platform/runtime';
import { Column, PrimaryColumn } from 'typeorm';
import { type Projection, projection } from '../projections/projection';
import type { Journal } from '../streams/journal';
import { emptyStream, type Stream, type StreamKind } from '../streams/stream';

export abstract class ResourceRow extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('timestamptz') created_at!: string;
  @Column('timestamptz') updated_at!: string;
}

export type Fields<Row> = Omit<Row, keyof ResourceRow>;

/** Each event carries the whole resource as it then stood. */
export interface ResourceEvent<Row> {
  type: string;
  data: { actor: Actor; resource: Omit<Row, 'tenant_id'> };
  personal: null;
}

export interface ResourceSpec<Row extends ResourceRow> {
  /** The first part of its event types. */
  name: string;
  table: Table<Row>;
  /** Verbs for its events, beside `created` and `updated`. */
  verbs?: string[];
  /** The error for a row that one of the table's unique indexes refuses. */
  duplicate?: () => DomainError;
  /** Runs with each change, in its transaction. */
  onChange?: (tx: Transaction) => Promise<unknown>;
}

/** The object as a change left it. */
export interface Saved<Row> {
  row: Row;
  revision: number;
}

export interface Author {
  tx: Transaction;
  journal: Journal;
  actor: Actor;
}

/** The ordinary path for configuration: a stream for each object, and a table with its latest state. */
export class Resource<Row extends ResourceRow> {
  readonly name: string;
  readonly table: Table<Row>;
  readonly kind: StreamKind<ResourceEvent<Row>>;
  readonly projection: Projection;

  constructor(private readonly spec: ResourceSpec<Row>) {
    this.name = spec.name;
    this.table = spec.table;
    const verbs = ['created', 'updated', ...(spec.verbs ?? [])];
    this.kind = { upcasters: Object.fromEntries(verbs.map((verb) => [`${spec.name}.${verb}`, []])) };
    this.projection = projection({
      name: shapeOf(spec.table).name,
      kind: this.kind,
      runs: 'append',
      needsPersonal: false,
      tables: [spec.table],
      apply: (tx, events) => this.project(tx, events),
    });
  }

  /** A deleted object keeps its row, since history refers to it, but is not found. */
  async find(tx: Transaction, id: string): Promise<Row | undefined> {
    const row = await tx.find(this.spec.table, id);
    return row !== undefined && 'deleted_at' in row && row.deleted_at !== null ? undefined : row;
  }

  async get(tx: Transaction, id: string): Promise<Row> {
    const row = await this.find(tx, id);
    if (row === undefined) throw notFound(this.spec.name.replaceAll('-', ' '));
    return row;
  }

  create(author: Author, fields: Fields<Row>, id = newId()): Promise<Saved<Row>> {
    return this.record(author, emptyStream(id), 'created', fields);
  }

  /** @param changes those that are undefined stay as they are */
  async update(author: Author, id: string, changes: Partial<Fields<Row>>, verb = 'updated'): Promise<Saved<Row>> {
    const stream = await author.journal.loadOne(author.tx, this.kind, id);
    const given = Object.entries<unknown>(changes).filter(([, value]) => value !== undefined);
    const before = present(stream.events.at(-1), 'the resource').data.resource;
    return this.record(author, stream, verb, { ...before, ...Object.fromEntries(given) });
  }

  async put(author: Author, id: string, fields: Fields<Row>): Promise<Saved<Row>> {
    return (await this.find(author.tx, id)) ? this.update(author, id, fields) : this.create(author, fields, id);
  }

  private async record(
    { tx, journal, actor }: Author,
    stream: Stream<ResourceEvent<Row>>,
    verb: string,
    fields: object,
  ): Promise<Saved<Row>> {
    const now = Date.now();
    const resource = { id: stream.id, created_at: isoTime(now), ...fields, updated_at: isoTime(now) } as Row;
    const event = { type: `${this.spec.name}.${verb}`, data: { actor, resource }, personal: null };
    const recorded = await journal.append(tx, this.kind, [{ stream, events: [event] }], now);
    try {
      await this.project(tx, recorded);
    } catch (error) {
      throw violatedIndex(error) !== null && this.spec.duplicate ? this.spec.duplicate() : error;
    }
    await this.spec.onChange?.(tx);
    return { row: { ...resource, tenant_id: tx.tenantId }, revision: stream.events.length + 1 };
  }

  /** One at a time, since a name may pass from one object to another. */
  private async project(tx: Transaction, events: ResourceEvent<Row>[]): Promise<void> {
    for (const { data } of events) await tx.upsert(this.spec.table, [data.resource as Writable<Row>]);
  }
}
