import { setTimeout as pause } from 'node:timers/promises';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { Sql } from '@tenure/platform/database';
import { EventStore } from '../store/event-store';

/** How far a reader has come, in the terms of what it reads and never as a Kafka offset. */
@Entity('checkpoints')
export class CheckpointRow {
  @PrimaryColumn('text') name!: string;
  @Column('text') position!: string;
}

export async function readCheckpoint(db: Sql, name: string, start: string): Promise<string> {
  const [row] = await db.sql<CheckpointRow>('SELECT position FROM checkpoints WHERE name = $1', [name]);
  return row?.position ?? start;
}

/** False if another replica has moved it since `from` was read. It stays locked until the transaction ends. */
export async function moveCheckpoint(db: Sql, name: string, from: string, to: string): Promise<boolean> {
  const moved = await db.sql(
    `INSERT INTO checkpoints (name, position) VALUES ($1, $3)
     ON CONFLICT (name) DO UPDATE SET position = $3 WHERE checkpoints.position = $2
     RETURNING name`,
    [name, from, to],
  );
  return moved.length > 0;
}

/** Keeps the reader where it is until the transaction ends. */
export async function holdCheckpoint(db: Sql, name: string, start: string): Promise<string> {
  const [row] = await db.sql<CheckpointRow>(
    `INSERT INTO checkpoints (name, position) VALUES ($1, $2)
     ON CONFLICT (name) DO UPDATE SET position = checkpoints.position
     RETURNING position`,
    [name, start],
  );
  return row?.position ?? start;
}

/** Waits until the readers have come to what is the end of the store now. False if that takes longer than `patience`. */
export async function caughtUp(db: Sql, store: EventStore, names: string[], patience: number): Promise<boolean> {
  const [end, deadline] = [await store.end(), Date.now() + patience];
  for (const name of names) {
    while (store.isAfter(end, await readCheckpoint(db, name, store.start))) {
      if (Date.now() > deadline) return false;
      await pause(25);
    }
  }
  return true;
}
