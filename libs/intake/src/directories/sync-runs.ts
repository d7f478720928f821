import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { AWAITING_INPUT, startOperation, type OperationRow } from '@tenure/operations/contract';
import { Optional, TenantRow, Transaction, type Writable } from '@tenure/platform/database';
import { newId, spelledOut, type Actor } from '@tenure/platform/runtime';
import { DIRECTORY_SYNC, type Reading } from '../readings/reading';
import { NOTHING_SYNCED, syncAction, warningsOf, type Ended } from '../readings/reading-progress';
import { DIRECTORIES_CHANNEL, feedOf } from './directory.resource';

const QUIET_RUNS_KEPT = 100;

/** What one run did about one person, unless that was nothing. */
@Entity('sync_entries')
@Index('sync_entries_by_user', ['tenant_id', 'user_id'])
export class SyncEntry extends TenantRow {
  @PrimaryColumn('uuid') operation_id!: string;
  @PrimaryColumn('uuid') id!: string;
  @Optional('uuid') user_id!: string | null;
  /** The directory's id of the person. */
  @Column('text') key!: string;
  @Column('text') action!: string;
  @Optional('text') message!: string | null;
}

export const RUNS = `operations WHERE kind = '${DIRECTORY_SYNC}' AND input ->> 'source' = $1`;

/** Null if one is running. One that is held does not count: a later full run takes its place. */
export async function startRun(
  tx: Transaction,
  directoryId: string,
  actor: Actor,
  mode: Reading['mode'],
): Promise<string | null> {
  await tx.lock(`directory ${directoryId}`);
  const source = feedOf(directoryId);
  if ((await tx.count(`${RUNS} AND status = 'running'`, [source])) > 0) return null;
  const id = newId();
  const input = { directory_id: directoryId, source, mode };
  await startOperation(tx, {
    id,
    kind: DIRECTORY_SYNC,
    actor,
    input,
    total: 0,
    result: NOTHING_SYNCED,
    cursor: AWAITING_INPUT,
  });
  await tx.sql(`NOTIFY ${DIRECTORIES_CHANNEL}`);
  return id;
}

export async function keepSyncEntries(
  tx: Transaction,
  { id: operation_id, kind }: OperationRow,
  ended: Ended[],
): Promise<void> {
  if (kind !== DIRECTORY_SYNC) return;
  const entries = ended.flatMap((end): Writable<SyncEntry>[] => {
    const entry = { operation_id, id: newId(), key: end.key };
    if ('refusal' in end) return [{ ...entry, user_id: null, action: 'error', message: end.refusal.message }];
    const { effect = 'updated', state, identityId, warnings = [] } = end.result;
    if (['unchanged', 'skipped'].includes(effect) && warnings.length === 0) return [];
    return [
      {
        ...entry,
        user_id: state && identityId,
        action: syncAction(effect),
        message: warningsOf(end).map(spelledOut).join(' ') || null,
      },
    ];
  });
  await tx.insert(SyncEntry, entries);
}

/** After a run. A directory that is read each minute would otherwise fill the list with runs that changed nothing. */
export async function pruneRuns(tx: Transaction, { input, processed, total }: OperationRow): Promise<void> {
  // What it read and did not apply must be read again.
  if (processed < total)
    await tx.sql('UPDATE directory_states SET position = NULL WHERE id = $1', [input.directory_id]);
  await tx.sql(
    `WITH pruned AS (
       DELETE FROM operations WHERE id = ANY (ARRAY(
         SELECT id FROM ${RUNS} AND finished_at IS NOT NULL AND NOT EXISTS (SELECT FROM operation_people WHERE operation_id = id)
         ORDER BY created_at DESC OFFSET ${QUIET_RUNS_KEPT}))
       RETURNING id),
     errors AS (DELETE FROM operation_errors WHERE operation_id IN (SELECT id FROM pruned))
     DELETE FROM sync_entries WHERE operation_id IN (SELECT id FROM pruned)`,
    [input.source],
  );
}
