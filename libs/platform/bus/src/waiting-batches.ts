import { Column, Entity, PrimaryColumn } from 'typeorm';
import { TenantRow, type Transaction } from '@tenure/platform/database';
import { derivedId, isoTime, present } from '@tenure/platform/runtime';
import type { IncomingBatch, UnreadableBatch } from './public-topics';

/** `gone` if its partition moved on without it, because an operator or the topic's retention removed it. */
export const BATCH_STATUSES = ['waiting', 'skipped', 'gone'] as const;

/** A batch on a tenant's topic that cannot be read, and so holds up its partition. Nothing of its content is kept. */
@Entity('waiting_batches')
export class WaitingBatch extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') topic!: string;
  @Column('integer') partition!: number;
  @Column('text') first_offset!: string;
  @Column('text') last_offset!: string;
  @Column('integer') records!: number;
  @Column('text') reason!: UnreadableBatch['reason'];
  @Column('text') status!: (typeof BATCH_STATUSES)[number];
  @Column('timestamptz') created_at!: string;
}

type Place = Pick<IncomingBatch, 'topic' | 'partition'>;

/** One that is met again keeps its row. The checksum tells it from another at the same offset of an emptied topic. */
export async function keepBatch(
  tx: Transaction,
  { topic, partition }: Place,
  lastOffset: string,
  { firstOffset, records, reason, checksum }: UnreadableBatch,
): Promise<WaitingBatch> {
  const id = derivedId(topic, String(partition), firstOffset, String(checksum));
  await markGone(tx, { topic, partition });
  await tx.insert(
    WaitingBatch,
    [
      {
        id,
        topic,
        partition,
        first_offset: firstOffset,
        last_offset: lastOffset,
        records,
        reason,
        status: 'waiting',
        created_at: isoTime(Date.now()),
      },
    ],
    `ON CONFLICT (tenant_id, id) DO UPDATE SET status = 'waiting' WHERE waiting_batches.status = 'gone'`,
  );
  return present(await tx.find(WaitingBatch, id), 'the batch');
}

export async function markGone(tx: Transaction, { topic, partition }: Place): Promise<void> {
  await tx.sql(
    `UPDATE waiting_batches SET status = 'gone'
     WHERE topic = $1 AND partition = $2 AND status = 'waiting'`,
    [topic, partition],
  );
}

/** Undefined unless it was waiting. */
export async function skipBatch(tx: Transaction, id: string): Promise<WaitingBatch | undefined> {
  const [skipped] = await tx.sql<WaitingBatch>(
    `UPDATE waiting_batches SET status = 'skipped'
     WHERE id = $1 AND status = 'waiting'
     RETURNING *`,
    [id],
  );
  return skipped;
}
