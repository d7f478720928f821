import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { AssetHandling } from '@tenure/connectors/contract';
import type { AssetAction } from '@tenure/lifecycle/contract';
import { Optional, TenantRow, Transaction, type Writable } from '@tenure/platform/database';
import { textProblem } from '@tenure/platform/http';
import { derivedId, isoTime, newId, type Actor } from '@tenure/platform/runtime';

/** Something that a person owns in an application. */
@Entity('assets')
@Index('assets_by_owner', ['tenant_id', 'owner_id'])
export class Asset extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  /** Its key in the summary, such as apps. */
  @Column('text') type!: string;
  @Column('text') name!: string;
  @Column('uuid') owner_id!: string;
  @Optional('uuid') application_id!: string | null;
  /** What the application calls it. Registering that again updates it. */
  @Optional('text') external_id!: string | null;
  @Column('timestamptz') created_at!: string;
  @Column('timestamptz') updated_at!: string;
  /** For a type that is only marked as deleted. */
  @Optional('timestamptz') deleted_at!: string | null;
}

/** What became of all that one leaver owned. Its id is that of the event which asked for it. */
@Entity('asset_settlements')
@Index('asset_settlements_by_user', ['tenant_id', 'user_id'])
export class AssetSettlement extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid') user_id!: string;
  @Column('text') action!: AssetAction;
  @Optional('uuid') transferred_to!: string | null;
  /** By type, with a total. */
  @Column('jsonb') counts!: Record<string, number>;
  @Column('timestamptz') created_at!: string;
}

export const ASSET_CHANGE_STATUSES = ['pending', 'parked', 'unconfirmed', 'done'] as const;

/** One asset's transfer or deletion, on its way to the application that has it. */
@Entity('asset_changes')
@Index('asset_changes_by_user', ['tenant_id', 'user_id'])
@Index('asset_changes_due', ['next_attempt_at'], { where: 'next_attempt_at IS NOT NULL' })
export class AssetChange extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid') user_id!: string;
  @Column('text') action!: AssetHandling['action'];
  @Optional('uuid') to_user_id!: string | null;
  @Column('uuid') asset_id!: string;
  @Column('text') asset_type!: string;
  @Optional('text') asset_external_id!: string | null;
  @Optional('uuid') application_id!: string | null;
  @Optional('uuid') connector_id!: string | null;
  /** `unconfirmed` where no connector can carry it out, until someone says that it is done. */
  @Column('text') status!: (typeof ASSET_CHANGE_STATUSES)[number];
  @Column('integer') attempts!: number;
  @Optional('text') error!: string | null;
  @Optional('timestamptz') next_attempt_at!: string | null;
  @Optional('jsonb') confirmed_by!: Actor | null;
  @Optional('timestamptz') done_at!: string | null;
  @Column('timestamptz') created_at!: string;
}

export function countByType(assets: Pick<Asset, 'type'>[]): Record<string, number> {
  return {
    ...Object.fromEntries([...Map.groupBy(assets, ({ type }) => type)].map(([type, own]) => [type, own.length])),
    total: assets.length,
  };
}

export async function assetsOf(tx: Transaction, ownerIds: string[]): Promise<Asset[]> {
  return (await tx.findAll(Asset, 'owner_id', ownerIds)).filter(({ deleted_at }) => deleted_at === null);
}

export type NewAsset = Pick<Asset, 'type' | 'name' | 'owner_id'> &
  Partial<Pick<Asset, 'application_id' | 'external_id'>>;

export function assetRow({
  type,
  name,
  owner_id,
  application_id = null,
  external_id = null,
}: NewAsset): Writable<Asset> {
  const now = isoTime(Date.now());
  const id = external_id === null ? newId() : derivedId('asset', application_id ?? '', type, external_id);
  return { id, type, name, owner_id, application_id, external_id, created_at: now, updated_at: now, deleted_at: null };
}

export function assetTypeProblem(type: unknown): string | null {
  return textProblem(type, 1, 64) ?? (type === 'total' || type === '__proto__' ? 'is reserved' : null);
}
