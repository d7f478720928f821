import type { Sql } from '@tenure/platform/database';
import { Column, Entity, PrimaryColumn } from 'typeorm';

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
