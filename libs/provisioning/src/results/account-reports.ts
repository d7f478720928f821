import { Column, Entity, PrimaryColumn } from 'typeorm';
import { Optional, TenantRow } from '@tenure/platform/database';
import type { Actor } from '@tenure/platform/runtime';

/** The latest word, from outside, on what became of one account. */
@Entity('account_reports')
export class AccountReport extends TenantRow {
  @PrimaryColumn('uuid') user_id!: string;
  @PrimaryColumn('uuid') application_id!: string;
  @Column('integer') sequence!: number;
  @Column('text') status!: 'applied' | 'failed';
  @Optional('text') error!: string | null;
  @Column('jsonb') actor!: Actor;
  @Column('timestamptz') reported_at!: string;
}
