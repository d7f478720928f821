import { Column, Entity, PrimaryColumn } from 'typeorm';
import { TenantRow, Transaction } from '@tenure/platform/database';
import { sealJson, unsealJson } from '@tenure/platform/runtime';
import { Keyring } from './keyring';

/** Credentials for outside systems. They stay out of the events, so that replacing one destroys the old. */
@Entity('secrets')
export class SecretRow extends TenantRow {
  /** That of the connector or directory that it belongs to. */
  @PrimaryColumn('uuid') id!: string;
  @Column('bytea') sealed!: Buffer;
}

export async function keepSecret(tx: Transaction, keyring: Keyring, id: string, secret: unknown): Promise<void> {
  const { dataKey } = await keyring.tenantKeys(tx);
  await tx.upsert(SecretRow, [{ id, sealed: sealJson(dataKey, secret, `secret ${id}`) }]);
}

/** Null if there is none. */
export async function readSecret(tx: Transaction, keyring: Keyring, id: string): Promise<unknown> {
  const row = await tx.find(SecretRow, id);
  return row === undefined ? null : unsealJson((await keyring.tenantKeys(tx)).dataKey, row.sealed, `secret ${id}`);
}

export function forgetSecret(tx: Transaction, id: string): Promise<void> {
  return tx.deleteAll(SecretRow, 'id', [id]);
}
