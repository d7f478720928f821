import { Injectable } from '@nestjs/common';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { HrEvent, Statement } from '@tenure/lifecycle/contract';
import { Database, TenantRow, type Transaction } from '@tenure/platform/database';
import { Keyring } from '@tenure/platform/event-store';
import { isoTime, sealJson, unsealJson, type Wording } from '@tenure/platform/runtime';
import { StepsByPerson } from './steps-by-person';

/** Some rows of one step of a reading, sealed. They wait here so that its operation can go on after a crash. */
@Entity('staged_rows')
export class StagedPart extends TenantRow {
  @PrimaryColumn('uuid') reading_id!: string;
  @PrimaryColumn('integer') step!: number;
  @PrimaryColumn('integer') part!: number;
  @Column('bytea') rows!: Buffer;
  @Column('timestamptz') created_at!: string;
}

export interface StagedEvent {
  event: HrEvent;
  /** False if the file gave no id, so that the row is known by its content. */
  hasId: boolean;
}

export interface StagedStatement {
  statement: Statement;
  /** What the directory calls the person's manager. */
  managerKey?: string;
}

/** `key` is what the source calls the person. */
export type StagedRow = { row: number; key: string; warnings: Wording[] } & (StagedEvent | StagedStatement);

const ROWS_A_PART = 5000;

@Injectable()
export class StagedRows {
  constructor(
    private readonly database: Database,
    private readonly keyring: Keyring,
  ) {}

  /**
   * All of a person's rows go into one step, so that someone who left long ago never has access in between.
   * If the rows fail, nothing is kept.
   */
  async stage(tenantId: string, readingId: string, rows: AsyncIterable<StagedRow>): Promise<void> {
    const steps = new StepsByPerson();
    let waiting: StagedRow[] = [];
    let part = 0;
    const flush = async (): Promise<void> => {
      const byStep = Map.groupBy(waiting, ({ key }) => steps.stepOf(key));
      waiting = [];
      await this.database.write(tenantId, (tx) => this.keep(tx, readingId, part++, byStep));
    };
    try {
      for await (const row of rows) {
        if (waiting.push(row) === ROWS_A_PART) await flush();
      }
      await flush();
    } catch (error) {
      await this.database.write(tenantId, (tx) => this.discard(tx, readingId));
      throw error;
    }
  }

  /** In the order in which they were read. */
  async ofStep(tx: Transaction, readingId: string, step: number): Promise<StagedRow[]> {
    const { dataKey } = await this.keyring.tenantKeys(tx);
    const parts = await tx.sql<StagedPart>('SELECT rows FROM staged_rows WHERE reading_id = $1 AND step = $2', [
      readingId,
      step,
    ]);
    return parts
      .flatMap(({ rows }) => unsealJson(dataKey, rows, readingId) as StagedRow[])
      .sort((a, b) => a.row - b.row);
  }

  /** Also drops what readings that a crash cut short have left. */
  discard(tx: Transaction, readingId: string | null): Promise<unknown> {
    return tx.sql(
      `DELETE FROM staged_rows WHERE reading_id = $1 OR created_at < now() - interval '1 day'
         AND NOT EXISTS (SELECT FROM operations WHERE finished_at IS NULL AND input ->> 'staged_as' = reading_id::text)`,
      [readingId],
    );
  }

  private async keep(
    tx: Transaction,
    reading_id: string,
    part: number,
    steps: Map<number, StagedRow[]>,
  ): Promise<void> {
    const { dataKey } = await this.keyring.tenantKeys(tx);
    const created_at = isoTime(Date.now());
    await tx.insert(
      StagedPart,
      [...steps].map(([step, rows]) => ({
        reading_id,
        step,
        part,
        rows: sealJson(dataKey, rows, reading_id),
        created_at,
      })),
    );
  }
}
