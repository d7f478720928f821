import { TenantRow, type Transaction } from '@tenure/platform/database';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { OperationError } from './operation';

/** Every failure, of which the operation itself lists only the first. */
@Entity('operation_errors')
export class OperationErrorRow extends TenantRow {
  @PrimaryColumn('uuid') operation_id!: string;
  @PrimaryColumn('integer') number!: number;
  @Column('jsonb') error!: OperationError;
}

/** @param earlier how many had failed before these */
export function keepErrors(
  tx: Transaction,
  operation_id: string,
  earlier: number,
  errors: OperationError[],
): Promise<void> {
  return tx.insert(
    OperationErrorRow,
    errors.map((error, index) => ({ operation_id, number: earlier + index, error })),
    'ON CONFLICT DO NOTHING',
  );
}
