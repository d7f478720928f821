import { setTimeout as pause } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Database, Optional, TenantRow, type Transaction } from '@tenure/platform/database';
import { Keyring } from '@tenure/platform/event-store';
import { conflict, present, sealJson, SECOND, unsealJson } from '@tenure/platform/runtime';
import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

@Entity('idempotency_keys')
@Index('idempotency_keys_by_expiry', ['expires_at'])
export class IdempotencyKeyRow extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  /** Sealed, since a response may hold personal values or a new API key. Null while the request runs. */
  @Optional('bytea') outcome!: Buffer | null;
  /** A request's own lease while it runs, so that a crash frees the key. */
  @Column('timestamptz') expires_at!: string;
}

export interface Outcome {
  fingerprint: string;
  response: unknown;
}

const PATIENCE = 10 * SECOND;

@Injectable()
export class IdempotencyKeys {
  constructor(
    private readonly database: Database,
    private readonly keyring: Keyring,
  ) {}

  /** The outcome of an earlier request with this key, or null once the key is this request's. */
  async take(tenantId: string, id: string): Promise<Outcome | null> {
    for (const deadline = Date.now() + PATIENCE; Date.now() < deadline; await pause(50)) {
      const found = await this.database.write(tenantId, (tx) => this.tryToTake(tx, id));
      if (found !== 'running') return found;
    }
    throw conflict('request_in_progress', 'A request with this Idempotency-Key is still running.');
  }

  async settle(tenantId: string, id: string, outcome: Outcome): Promise<void> {
    await this.database.write(tenantId, async (tx) => {
      const sealed = sealJson((await this.keyring.tenantKeys(tx)).dataKey, outcome, id);
      await tx.sql(`UPDATE idempotency_keys SET outcome = $2, expires_at = now() + interval '1 day' WHERE id = $1`, [
        id,
        sealed,
      ]);
    });
  }

  async release(tenantId: string, id: string): Promise<void> {
    await this.database.write(tenantId, (tx) =>
      tx.sql('DELETE FROM idempotency_keys WHERE id = $1 AND outcome IS NULL', [id]),
    );
  }

  private async tryToTake(tx: Transaction, id: string): Promise<Outcome | null | 'running'> {
    const taken = await tx.sql(
      `INSERT INTO idempotency_keys AS key (tenant_id, id, expires_at) VALUES ($1, $2, now() + interval '1 minute')
       ON CONFLICT (tenant_id, id) DO UPDATE SET outcome = NULL, expires_at = excluded.expires_at
       WHERE key.expires_at < now()
       RETURNING id`,
      [tx.tenantId, id],
    );
    if (taken.length > 0) return null;
    const { outcome } = present(await tx.find(IdempotencyKeyRow, id), 'the locked key');
    return outcome === null
      ? 'running'
      : (unsealJson((await this.keyring.tenantKeys(tx)).dataKey, outcome, id) as Outcome);
  }
}
