import pg, { type ClientBase } from 'pg';
import { Transaction } from './transaction';

/** For each table that is narrowed, the condition on its rows. A condition sees the tables before it as narrowed. */
export type RowLimits = Record<string, string>;

/** Someone on whose behalf a tenant's data is read. */
export interface Reader {
  tenantId: string;
  /** Only for one who may not see all of it. */
  rowLimits?: (tx: Transaction) => Promise<RowLimits>;
}

/** Text as an SQL constant, for a condition of `RowLimits`, which has no parameters. */
export function literal(text: string): string {
  return pg.escapeLiteral(text);
}

/**
 * A read in which the name of a narrowed table means only the rows within the limit, in every join, count and
 * subquery. Row-level security could do the same, but its conditions would be planned into everyone else's statements.
 */
export class ConfinedTransaction extends Transaction {
  override readonly isConfined = true;
  private readonly tables: string;

  constructor(
    client: ClientBase,
    override readonly unconfined: Transaction,
    limits: RowLimits,
  ) {
    super(client, unconfined.tenantId);
    this.tables = Object.entries(limits)
      .map(([table, condition]) => `${table} AS NOT MATERIALIZED (SELECT * FROM ${table} WHERE ${condition})`)
      .join(',\n');
  }

  override sql<Row = never>(text: string, parameters: unknown[] = []): Promise<Row[]> {
    return super.sql(`WITH ${this.tables}\nSELECT * FROM (${text}\n) AS confined`, parameters);
  }

  override prepared<Row = never>(text: string, values: unknown[]): Promise<Row[]> {
    return this.sql(text, values);
  }
}
