import { Column, Entity, PrimaryColumn } from 'typeorm';
import { TenantRow } from '../columns';
import type { Sql } from '../transaction';

/** Each is also the kind of the alert that it raises. */
export const STALL_KINDS = ['work_stalled', 'batch_waiting', 'connector_hanging'] as const;
export type StallKind = (typeof STALL_KINDS)[number];

/** Background work that cannot go on for one tenant. The error is only in the log, since it may quote personal values. */
@Entity('stalls')
export class Stall extends TenantRow {
  @PrimaryColumn('text') work!: string;
  /** Which part of the tenant's work, such as a connector's id or a partition. Empty for all of it. */
  @PrimaryColumn('text') subject!: string;
  @Column('text') kind!: StallKind;
  @Column('boolean') alerted!: boolean;
  @Column('timestamptz') since!: string;
  /** Each failure puts this off. So a stall also ends when its work is no longer due, and is never tried again. */
  @Column('timestamptz') expires_at!: string;
}

/** Over all processes, and without saying whose. */
export function stalledWork(worker: Sql): Promise<{ work: string; tenants: number }[]> {
  return worker.sql(
    `SELECT work, count(DISTINCT tenant_id)::integer AS tenants
     FROM stalls
     WHERE expires_at > now()
     GROUP BY work
     ORDER BY work`,
  );
}
