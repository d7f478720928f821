import type { ClientBase } from 'pg';
import { isId, present, runsOf } from '@tenure/platform/runtime';
import { binaryArray, wireType } from './binary-arrays';
import { shapeOf, type Table, type Writable } from './columns';

const MOST_ROWS = 20_000;

const names = new Map<string, string>();

export interface Sql {
  /** It sees only part of the tenant's rows. */
  readonly isConfined?: boolean;
  sql<Row = never>(text: string, parameters?: unknown[]): Promise<Row[]>;
}

export function tenantSetting(tenantId: string): string {
  if (!isId(tenantId)) throw new Error('A tenant id is a UUID.');
  return `SET LOCAL tenure.tenant_id = '${tenantId}'`;
}

function probe(table: Table, column: string, select: string): string {
  const { name, columns } = shapeOf(table);
  const { type } = present(
    columns.find((candidate) => candidate.name === column),
    'the column',
  );
  return `SELECT found.* FROM unnest($1::${type}[]) AS wanted (value),
          LATERAL (SELECT ${select} FROM ${name} WHERE "${column}" = wanted.value OFFSET 0) AS found`;
}

/** It runs as the tenant for which it was put off, though the transaction may have gone on to another. */
interface LaterStep {
  tenantId: string;
  step: () => Promise<unknown>;
}

/** A transaction of the tenant role. Row-level security confines each statement to `tenantId`. */
export class Transaction implements Sql {
  readonly isConfined: boolean = false;
  /** For what is kept beyond the transaction and shared with other readers, which must be whole. */
  readonly unconfined: Transaction = this;
  private readonly outsideSteps: LaterStep[] = [];
  private readonly lastSteps: LaterStep[] = [];

  constructor(
    private readonly client: ClientBase,
    public tenantId: string,
  ) {}

  async sql<Row = never>(text: string, parameters: unknown[] = []): Promise<Row[]> {
    return (await this.client.query(text, parameters)).rows as Row[];
  }

  /** Parsed and planned once for each connection. Only for statements whose plan does not depend on a table's size. */
  async prepared<Row = never>(text: string, values: unknown[]): Promise<Row[]> {
    const name = names.get(text) ?? `s${names.size}`;
    names.set(text, name);
    return (await this.client.query({ name, text, values })).rows as Row[];
  }

  async switchTenant(tenantId: string): Promise<void> {
    if (tenantId === this.tenantId) return;
    await this.client.query(tenantSetting(tenantId));
    this.tenantId = tenantId;
  }

  /**
   * Decisions about people share the tenant's lock; a change to its rules, and a rebuild, take it alone. So no
   * decision made under old rules can commit after the new ones, where a re-evaluation would miss it.
   */
  async lockTenant(mode: 'shared' | 'exclusive'): Promise<void> {
    const lock = mode === 'shared' ? 'pg_advisory_xact_lock_shared' : 'pg_advisory_xact_lock';
    await this.prepared(`SELECT ${lock}(hashtextextended($1, 0))`, [`tenant ${this.tenantId}`]);
  }

  /** Makes others who take the same lock for this tenant wait until the transaction ends. */
  async lock(name: string): Promise<void> {
    await this.prepared('SELECT pg_advisory_xact_lock(hashtextextended($1, 0))', [`${name} ${this.tenantId}`]);
  }

  async count(from: string, parameters: unknown[] = []): Promise<number> {
    const [row] = await this.sql<{ count: number }>(`SELECT count(*)::integer FROM ${from}`, parameters);
    return row?.count ?? 0;
  }

  async find<Row extends { id: string }>(table: Table<Row>, id: string): Promise<Row | undefined> {
    return (await this.sql<Row>(`SELECT * FROM ${shapeOf(table).name} WHERE id = $1`, [id]))[0];
  }

  /**
   * The rows whose indexed column has one of the values. OFFSET 0 makes it one index probe for each value: a table
   * that has just grown has stale statistics, and the planner would otherwise scan the whole tenant for each batch.
   */
  async findAll<Row extends object>(
    table: Table<Row>,
    column: keyof Row & string,
    values: (string | Buffer)[],
  ): Promise<Row[]> {
    return values.length === 0 ? [] : this.sql<Row>(probe(table, column, '*'), [values]);
  }

  async deleteAll<Row extends object>(
    table: Table<Row>,
    column: keyof Row & string,
    values: (string | Buffer)[],
  ): Promise<void> {
    if (values.length === 0) return;
    await this.sql(`DELETE FROM ${shapeOf(table).name} WHERE ctid = ANY (ARRAY(${probe(table, column, 'ctid')}))`, [
      values,
    ]);
  }

  /** One statement, unless the rows are very many. */
  async insert<Row extends object>(table: Table<Row>, rows: Writable<Row>[], onConflict = ''): Promise<void> {
    if (rows.length === 0) return;
    const { name, columns } = shapeOf(table);
    const given = columns.filter((column) => column.name !== 'tenant_id');
    const values = given.map(
      (column, index) => `unnest($${index + 2}::${wireType(column)}[])::${column.type}${column.array ? '[]' : ''}`,
    );
    const statement = `INSERT INTO ${name} (tenant_id, ${given.map((column) => `"${column.name}"`).join(', ')}) SELECT $1, ${values.join(', ')} ${onConflict}`;
    for (const run of runsOf(rows, MOST_ROWS))
      await this.prepared(statement, [this.tenantId, ...given.map((column) => binaryArray(column, run))]);
  }

  /**
   * @param options.keep columns of a stored row that stay as they are
   * @param options.when a condition on the stored row and `excluded`, without which all of it stays
   */
  upsert<Row extends object>(
    table: Table<Row>,
    rows: Writable<Row>[],
    { keep = [], when = 'true' }: { keep?: string[]; when?: string } = {},
  ): Promise<void> {
    const { columns } = shapeOf(table);
    const key = columns.filter(({ primary }) => primary).map(({ name }) => `"${name}"`);
    const updates = columns
      .filter(({ primary, name }) => !primary && !keep.includes(name))
      .map(({ name }) => `"${name}" = excluded."${name}"`);
    return this.insert(
      table,
      rows,
      `ON CONFLICT (${key.join(', ')}) DO UPDATE SET ${updates.join(', ')} WHERE ${when}`,
    );
  }

  /** For a write that no rollback can undo: it waits until the work has succeeded, and precedes all of `beforeCommit`. */
  afterWork(step: () => Promise<unknown>): void {
    this.outsideSteps.push({ tenantId: this.tenantId, step });
  }

  /** For a step that takes a contended lock, which is then held only until the commit. */
  beforeCommit(step: () => Promise<unknown>): void {
    this.lastSteps.push({ tenantId: this.tenantId, step });
  }

  /** Undoes the work if it throws, and leaves the transaction usable. */
  async attempt<Result>(work: () => Promise<Result>): Promise<Result> {
    const [outside, last] = [this.outsideSteps.length, this.lastSteps.length];
    await this.client.query('SAVEPOINT attempt');
    try {
      return await work();
    } catch (error) {
      this.outsideSteps.length = outside;
      this.lastSteps.length = last;
      await this.client.query('ROLLBACK TO attempt');
      throw error;
    }
  }

  async commit(): Promise<void> {
    for (const { tenantId, step } of [...this.outsideSteps, ...this.lastSteps]) {
      await this.switchTenant(tenantId);
      await step();
    }
    const { command } = await this.client.query('COMMIT');
    if (command !== 'COMMIT') throw new Error('The transaction had failed and was rolled back.');
  }
}
