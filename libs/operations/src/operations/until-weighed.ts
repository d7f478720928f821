import { setTimeout as pause } from 'node:timers/promises';
import type { Database } from '@tenure/platform/database';
import { SECOND } from '@tenure/platform/runtime';

const PATIENCE = 5 * SECOND;

/** Waits a little for an edit's operation to end or be held, so that an ordinary edit is in force once it has answered. */
export async function untilWeighed(database: Database, tenantId: string, id: string): Promise<void> {
  const isRunning = async (): Promise<boolean> =>
    (await database.read(tenantId, (tx) => tx.count(`operations WHERE id = $1 AND status = 'running'`, [id]))) > 0;
  for (const deadline = Date.now() + PATIENCE; Date.now() < deadline && (await isRunning());) await pause(25);
}
