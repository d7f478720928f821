import { type AccessSnapshot, decisions, snapshotIn } from '@tenure/lifecycle/contract';
import { TenantRow } from '@tenure/platform/database';
import { projection } from '@tenure/platform/event-store';
import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

@Entity('access_snapshots')
@Index('access_snapshots_by_user', ['tenant_id', 'user_id'])
@Index('access_snapshots_by_time', ['tenant_id', 'captured_at'])
export class AccessSnapshotRow extends TenantRow implements AccessSnapshot {
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid') user_id!: string;
  @Column('uuid') event_id!: string;
  @Column('text') snapshot_type!: AccessSnapshot['snapshot_type'];
  @Column('jsonb') assignments!: AccessSnapshot['assignments'];
  @Column('jsonb') memberships!: AccessSnapshot['memberships'];
  @Column('timestamptz') captured_at!: string;
}

export const snapshotsProjection = projection({
  name: 'access-snapshots',
  kind: decisions,
  types: ['identity.moved', 'identity.left'],
  runs: 'bus',
  needsPersonal: false,
  tables: [AccessSnapshotRow],
  apply: (tx, events) =>
    tx.insert(
      AccessSnapshotRow,
      events.flatMap((event) => snapshotIn(event) ?? []),
      'ON CONFLICT DO NOTHING',
    ),
});
