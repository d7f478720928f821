import { setTimeout as pause } from 'node:timers/promises';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Sql } from '@tenure/platform/database';
import { present } from '@tenure/platform/runtime';
import { EventStore } from '../store/event-store';

/** How far a reader has come, in the terms of what it reads and never as a Kafka offset. */
@Entity('checkpoints')
export class CheckpointRow {
  @PrimaryColumn('text') name!: string;
  @Column('text') position!: string;
  /** How many tenants are behind it, with a checkpoint of their own. While there are none, nobody has to look. */
  @Column('integer', { default: 0 }) set_aside!: number;
}

export async function readCheckpoint(db: Sql, name: string, start: string): Promise<string> {
  const [row] = await db.sql<CheckpointRow>('SELECT position FROM checkpoints WHERE name = $1', [name]);
  return row?.position ?? start;
}

/** How far the reader has come for one tenant, which is less far if it has set that tenant aside. */
export async function readCheckpointOf(db: Sql, tenantId: string, name: string, start: string): Promise<string> {
  const [row] = await db.sql<CheckpointRow>(
    `SELECT coalesce(own.position, shared.position) AS position
     FROM checkpoints AS shared
     LEFT JOIN tenant_checkpoints AS own ON own.name = shared.name AND own.tenant_id = $2
     WHERE shared.name = $1`,
    [name, tenantId],
  );
  return row?.position ?? start;
}

/** Undefined if another replica has moved it since `from` was read. It stays locked until the transaction ends. */
export async function moveCheckpoint(
  db: Sql,
  name: string,
  from: string,
  to: string,
): Promise<CheckpointRow | undefined> {
  const [moved] = await db.sql<CheckpointRow>(
    `INSERT INTO checkpoints (name, position) VALUES ($1, $3)
     ON CONFLICT (name) DO UPDATE SET position = $3 WHERE checkpoints.position = $2
     RETURNING *`,
    [name, from, to],
  );
  return moved;
}

/** Keeps the reader where it is until the transaction ends. */
export async function holdCheckpoint(db: Sql, name: string, start: string): Promise<string> {
  const [row] = await db.sql<CheckpointRow>(
    `INSERT INTO checkpoints (name, position) VALUES ($1, $2)
     ON CONFLICT (name) DO UPDATE SET position = checkpoints.position
     RETURNING position`,
    [name, start],
  );
  return present(row, 'the checkpoint').position;
}

/** Waits until the readers have seen the tenant's events up to now. False if that takes longer than `patience`. */
export async function caughtUp(
  db: Sql,
  store: EventStore,
  tenantId: string,
  names: string[],
  patience: number,
): Promise<boolean> {
  const [end, deadline] = [await store.end(), Date.now() + patience];
  for (const name of names) {
    while (store.isAfter(end, await readCheckpointOf(db, tenantId, name, store.start))) {
      if (Date.now() > deadline) return false;
      await pause(25);
    }
  }
  return true;
}
