import { Injectable } from '@nestjs/common';
import type { HrEvent } from '@tenure/lifecycle/contract';
import { bytea, TenantRow, type Transaction } from '@tenure/platform/database';
import { Keyring } from '@tenure/platform/event-store';
import { isoTime, sealJson, unsealJson } from '@tenure/platform/runtime';
import { Column, Entity, PrimaryColumn } from 'typeorm';

/** Some rows of one step of an import, sealed. They wait here so that the import can go on after a crash. */
@Entity('import_parts')
export class ImportPartRow extends TenantRow {
  @PrimaryColumn('uuid') operation_id!: string;
  @PrimaryColumn('integer') step!: number;
  @PrimaryColumn('integer') part!: number;
  @Column('bytea') rows!: Buffer;
  @Column('timestamptz') created_at!: string;
}

export interface StagedRow {
  row: number;
  event: HrEvent;
  /** False if the file gave no id, so that the row is known by its content. */
  hasId: boolean;
  warnings: string[];
}

@Injectable()
export class ImportParts {
  constructor(private readonly keyring: Keyring) {}

  async keep(tx: Transaction, operationId: string, part: number, steps: Map<number, StagedRow[]>): Promise<void> {
    const { dataKey } = await this.keyring.tenantKeys(tx);
    const created_at = isoTime(Date.now());
    await tx.insert(
      ImportPartRow,
      [...steps].map(([step, rows]) => ({
        operation_id: operationId,
        step,
        part,
        rows: bytea(sealJson(dataKey, rows, operationId)),
        created_at,
      })),
    );
  }

  /** In the order of the file. */
  async rowsOf(tx: Transaction, operationId: string, step: number): Promise<StagedRow[]> {
    const { dataKey } = await this.keyring.tenantKeys(tx);
    const parts = await tx.sql<ImportPartRow>('SELECT rows FROM import_parts WHERE operation_id = $1 AND step = $2', [
      operationId,
      step,
    ]);
    return parts
      .flatMap(({ rows }) => unsealJson(dataKey, rows, operationId) as StagedRow[])
      .sort((a, b) => a.row - b.row);
  }

  /** Also drops what uploads that a crash cut short have left. */
  discard(tx: Transaction, operationId: string): Promise<unknown> {
    return tx.sql(
      `DELETE FROM import_parts
       WHERE operation_id = $1
          OR created_at < now() - interval '1 day' AND operation_id NOT IN (SELECT id FROM operations WHERE finished_at IS NULL)`,
      [operationId],
    );
  }
}
