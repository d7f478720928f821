import { Column, PrimaryColumn } from 'typeorm';
import {
  shapeOf,
  TenantRow,
  violatedIndex,
  type Table,
  type Transaction,
  type Writable,
} from '@tenure/platform/database';
import {
  isoTime,
  newId,
  notFound,
  partition,
  present,
  runsOf,
  type Actor,
  type DomainError,
} from '@tenure/platform/runtime';
import { projection, type Projection } from '../projections/projection';
import type { Journal } from '../streams/journal';
import { emptyStream, latest, type Recorded, type Stream, type StreamKind } from '../streams/stream';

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
  personal: Partial<Row> | null;
}

export interface ResourceSpec<Row extends ResourceRow> {
  /** The first part of its event types. */
  name: string;
  table: Table<Row>;
  /** Verbs for its events, beside `created` and `updated`. */
  verbs?: string[];
  /** The columns that are sealed under the object's own key, each with what it holds once that is destroyed. */
  personal?: Partial<Fields<Row>>;
  /** The columns that older events lack, each with what it then holds. */
  added?: Partial<Fields<Row>>;
  /** As for its projection. */
  lock?: string;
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

/** An object as it now is, and what has happened to it. */
export interface ResourceChange<Row> {
  verb: string;
  row: Fields<Row> & { id: string };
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
      needsPersonal: spec.personal !== undefined,
      lock: spec.lock,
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

  async create(author: Author, fields: Fields<Row>, id = newId()): Promise<Saved<Row>> {
    return present((await this.saveAll(author, [{ verb: 'created', row: { ...fields, id } }]))[0], 'the resource');
  }

  /** @param changes those that are undefined stay as they are */
  async update(author: Author, id: string, changes: Partial<Fields<Row>>, verb = 'updated'): Promise<Saved<Row>> {
    const given = Object.entries<unknown>(changes).filter(([, value]) => value !== undefined);
    const before = present(await author.tx.find(this.table, id), 'the resource');
    const [saved] = await this.saveAll(author, [{ verb, row: { ...before, ...Object.fromEntries(given) } }]);
    return present(saved, 'the resource');
  }

  async put(author: Author, id: string, fields: Fields<Row>): Promise<Saved<Row>> {
    return (await this.find(author.tx, id)) ? this.update(author, id, fields) : this.create(author, fields, id);
  }

  /** In one append. An object may change more than once. */
  async saveAll({ tx, journal, actor }: Author, changes: ResourceChange<Row>[]): Promise<Saved<Row>[]> {
    if (changes.length === 0) return [];
    const now = Date.now();
    const byId = Map.groupBy(changes, ({ row }) => row.id);
    const older = [...byId].flatMap(([id, [first]]) => (first?.verb === 'created' ? [] : id));
    const streams = older.length === 0 ? null : await journal.load(tx, this.kind, older);
    const appends = [...byId].map(([id, own]) => {
      const stream = streams?.get(id) ?? emptyStream<ResourceEvent<Row>>(id);
      return { stream, events: own.map((change) => this.eventOf(stream, change, actor, isoTime(now))) };
    });
    const recorded = await journal.append(tx, this.kind, appends, now);
    try {
      await this.project(tx, recorded);
    } catch (error) {
      throw violatedIndex(error) !== null && this.spec.duplicate ? this.spec.duplicate() : error;
    }
    await this.spec.onChange?.(tx);
    return recorded.map((event) => ({
      row: { ...this.rowOf(event), tenant_id: tx.tenantId } as Row,
      revision: event.revision,
    }));
  }

  /** Destroys the objects' keys, and leaves their rows as a rebuild would then make them. */
  async forget({ tx, journal }: Author, rows: Row[]): Promise<void> {
    await journal.keyring.destroyPersonalKeys(
      tx,
      rows.map(({ id }) => id),
    );
    await tx.upsert(
      this.table,
      rows.map((row) => ({ ...row, ...this.spec.personal })),
    );
  }

  private eventOf(
    stream: Stream<ResourceEvent<Row>>,
    { verb, row }: ResourceChange<Row>,
    actor: Actor,
    now: string,
  ): ResourceEvent<Row> {
    const { tenant_id, ...all } = { created_at: now, ...row, updated_at: now } as unknown as Row;
    const [sealed, clear] = partition(Object.entries<unknown>(all), ([name]) => name in (this.spec.personal ?? {}));
    const canSeal = sealed.length > 0 && (stream.hash === null || stream.key !== null);
    return {
      type: `${this.name}.${verb}`,
      data: { actor, resource: Object.fromEntries(clear) as Writable<Row> },
      personal: canSeal ? (Object.fromEntries(sealed) as Partial<Row>) : null,
    };
  }

  private rowOf({ data, personal }: ResourceEvent<Row>): Writable<Row> {
    return { ...this.spec.added, ...data.resource, ...(personal ?? this.spec.personal) };
  }

  private async project(tx: Transaction, events: Recorded<ResourceEvent<Row>>[]): Promise<void> {
    // Where names are unique it is one at a time, since a name may pass from one object to another.
    const batches = this.spec.duplicate ? runsOf(events, 1) : [latest(events)];
    for (const batch of batches)
      await tx.upsert(
        this.table,
        batch.map((event) => this.rowOf(event)),
      );
  }
}
