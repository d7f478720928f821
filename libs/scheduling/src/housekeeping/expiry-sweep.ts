import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Database } from '@tenure/platform/database';
import { Loop, MINUTE } from '@tenure/platform/runtime';

/** Deletes the rows whose time is over. */
@Injectable()
export class ExpirySweep implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly loop = new Loop('expiry sweep', async () => {
    for (const table of [
      'receipts',
      'idempotency_keys',
      'sign_in_attempts',
      'session_tokens',
      'sessions',
      'sign_in_links',
      'ceremonies',
      'mail_outbox',
      'dead_letters',
    ])
      await this.database.worker.sql(`DELETE FROM ${table} WHERE expires_at < now()`);
    return 10 * MINUTE;
  });

  constructor(private readonly database: Database) {}

  onApplicationBootstrap(): void {
    this.loop.start();
  }

  onModuleDestroy(): Promise<void> {
    return this.loop.stop();
  }
}
