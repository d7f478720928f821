import { Optional, TenantRow } from '@tenure/platform/database';
import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

@Entity('events')
@Index('events_by_commit', ['commit_id', 'ordinal'])
export class EventRow extends TenantRow {
  @PrimaryColumn('uuid') stream_id!: string;
  @PrimaryColumn('integer') revision!: number;
  @Column('uuid') commit_id!: string;
  @Column('integer') ordinal!: number;
  @Column('text') type!: string;
  @Column('integer') version!: number;
  @Column('timestamptz') recorded_at!: string;
  /** Text rather than jsonb, because the hash is over these very bytes. Empty if EventStoreDB holds the content. */
  @Column('text') data!: string;
  @Optional('bytea') sealed!: Buffer | null;
  @Column('bytea') hash!: Buffer;
}

/** The gapless range of positions that one append's events took. */
@Entity('commits')
@Index('commits_by_position', ['last_position'], { unique: true })
export class CommitRow extends TenantRow {
  @PrimaryColumn('bigint') last_position!: string;
  @Column('bigint') first_position!: string;
  @Column('uuid') id!: string;
}

/** One row. The deployment id keeps apart installations that share a Kafka. */
@Entity('event_log')
export class EventLogRow {
  @PrimaryColumn('uuid') deployment_id!: string;
  @Column('bigint') last_position!: string;
}
