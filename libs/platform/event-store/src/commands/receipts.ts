import { TenantRow, type Transaction } from '@tenure/platform/database';
import { DAY, isoTime } from '@tenure/platform/runtime';
import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

/** A command's answer, committed with its events, for when the command arrives again. It holds no personal values. */
@Entity('receipts')
@Index('receipts_by_expiry', ['expires_at'])
export class ReceiptRow extends TenantRow {
  @PrimaryColumn('uuid') request_id!: string;
  @Column('jsonb') answer!: unknown;
  @Column('timestamptz') expires_at!: string;
}

export async function findReceipts(
  tx: Transaction,
  requestIds: (string | null)[],
): Promise<Map<string | null, unknown>> {
  const ids = requestIds.filter((id) => id !== null);
  return new Map((await tx.findAll(ReceiptRow, 'request_id', ids)).map((row) => [row.request_id, row.answer]));
}

export function keepReceipts(tx: Transaction, answers: { requestId: string | null; answer: object }[]): Promise<void> {
  const expires_at = isoTime(Date.now() + DAY);
  return tx.insert(
    ReceiptRow,
    answers.flatMap(({ requestId, answer }) =>
      requestId === null ? [] : { request_id: requestId, answer, expires_at },
    ),
  );
}
