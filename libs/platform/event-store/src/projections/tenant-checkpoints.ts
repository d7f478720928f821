import { Column, Entity, PrimaryColumn } from 'typeorm';
import { TenantRow, type Sql, type Transaction } from '@tenure/platform/database';
import type { Position } from '../store/event-store';

/**
 * Where a projection stopped for a tenant whose events it could not apply. A row is added or removed only while the
 * projection's shared checkpoint is locked, so each event is applied by just one of the two.
 */
@Entity('tenant_checkpoints')
export class TenantCheckpoint extends TenantRow {
  @PrimaryColumn('text') name!: string;
  @Column('text') position!: Position;
}

export function tenantsSetAside(worker: Sql, name: string): Promise<TenantCheckpoint[]> {
  return worker.sql('SELECT * FROM tenant_checkpoints WHERE name = $1', [name]);
}

export async function isSetAside(tx: Transaction, name: string): Promise<boolean> {
  return (await tx.count('tenant_checkpoints WHERE name = $1', [name])) > 0;
}

export async function setAside(tx: Transaction, name: string, position: Position): Promise<void> {
  await tx.insert(TenantCheckpoint, [{ name, position }]);
  await tx.sql('UPDATE checkpoints SET set_aside = set_aside + 1 WHERE name = $1', [name]);
}

/** Keeps it where it is until the transaction ends. Undefined unless the tenant is set aside. */
export async function holdTenantCheckpoint(tx: Transaction, name: string): Promise<Position | undefined> {
  const [row] = await tx.sql<TenantCheckpoint>('SELECT position FROM tenant_checkpoints WHERE name = $1 FOR UPDATE', [
    name,
  ]);
  return row?.position;
}

export async function moveTenantCheckpoint(tx: Transaction, name: string, position: Position): Promise<void> {
  await tx.sql('UPDATE tenant_checkpoints SET position = $2 WHERE name = $1', [name, position]);
}

export async function rejoin(tx: Transaction, name: string): Promise<void> {
  await tx.sql('DELETE FROM tenant_checkpoints WHERE name = $1', [name]);
  await tx.sql('UPDATE checkpoints SET set_aside = set_aside - 1 WHERE name = $1', [name]);
}
