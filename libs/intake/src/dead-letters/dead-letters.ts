import { createHmac } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { Channel } from '@tenure/lifecycle/contract';
import { Database, TenantRow, Transaction } from '@tenure/platform/database';
import { Keyring } from '@tenure/platform/event-store';
import { DAY, derivedId, isoTime, sealJson, storable, unsealJson } from '@tenure/platform/runtime';
import type { HrResult } from '../hr-events/take-hr-events';

const KEPT = 14 * DAY;
const LONGEST = 64 * 1024;

/** An HR event that could not be used, kept so that an admin can mend it and send it again. */
@Entity('dead_letters')
@Index('dead_letters_by_expiry', ['expires_at'])
export class DeadLetterRow extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') channel!: Channel;
  /** A `DeadLetter`. It may be about someone of whom Tenure has no key, so the tenant's seals it. */
  @Column('bytea') sealed!: Buffer;
  @Column('timestamptz') created_at!: string;
  @Column('timestamptz') expires_at!: string;
}

export interface DeadLetter {
  value: string;
  reason: string;
}

@Injectable()
export class DeadLetters {
  constructor(
    private readonly database: Database,
    private readonly keyring: Keyring,
  ) {}

  /** One that comes again is kept once. */
  async keep(
    tenantId: string,
    channel: Channel,
    results: HrResult[],
    valueAt: (index: number) => string,
  ): Promise<void> {
    const letters = results.flatMap((result, index) =>
      result.status === 'rejected' ? { value: storable(valueAt(index).slice(0, LONGEST)), reason: result.error } : [],
    );
    if (letters.length === 0) return;
    await this.database.write(tenantId, async (tx) => {
      const { dataKey, hashKey } = await this.keyring.tenantKeys(tx);
      const rows = letters.map((letter) => {
        const id = derivedId(createHmac('sha256', hashKey).update(letter.value).digest('hex'));
        return {
          id,
          channel,
          sealed: sealJson(dataKey, letter, id),
          created_at: isoTime(Date.now()),
          expires_at: isoTime(Date.now() + KEPT),
        };
      });
      await tx.insert(DeadLetterRow, rows, 'ON CONFLICT DO NOTHING');
    });
  }

  async open(tx: Transaction, { sealed, ...row }: DeadLetterRow): Promise<Omit<DeadLetterRow, 'sealed'> & DeadLetter> {
    return { ...row, ...(unsealJson((await this.keyring.tenantKeys(tx)).dataKey, sealed, row.id) as DeadLetter) };
  }
}
