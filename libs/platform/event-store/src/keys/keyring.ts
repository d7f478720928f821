import { createSecretKey, hkdfSync } from 'node:crypto';
import type { Transaction } from '@tenure/platform/database';
import { invalid, newKey, present, sealKey, unsealKey, type Key } from '@tenure/platform/runtime';
import { PersonalKeyRow, TenantKeysRow } from './keys.entities';

export interface TenantKeys {
  /** Seals the people's keys, and whatever else of the tenant's rests outside the events. */
  dataKey: Key;
  /** For claims and the hash chain. It is separate so that the data key can change without touching them. */
  hashKey: Key;
}

/** The master key seals each tenant's keys, and a tenant's data key seals each of its people's. */
export class Keyring {
  private readonly tenants = new Map<string, TenantKeys>();
  private readonly wrappingKey: Key;

  constructor(private readonly masterKey: string) {
    this.wrappingKey = this.derive('tenant keys');
  }

  derive(purpose: string): Key {
    return createSecretKey(new Uint8Array(hkdfSync('sha256', this.masterKey, 'tenure', purpose, 32)));
  }

  async createTenantKeys(tx: Transaction): Promise<void> {
    const wrapped = (name: string): Buffer => sealKey(this.wrappingKey, newKey(), `${name} ${tx.tenantId}`);
    await tx.insert(
      TenantKeysRow,
      [{ data_key: wrapped('data'), hash_key: wrapped('hash') }],
      'ON CONFLICT DO NOTHING',
    );
  }

  async tenantKeys(tx: Transaction): Promise<TenantKeys> {
    let keys = this.tenants.get(tx.tenantId);
    if (keys === undefined) {
      const [row] = await tx.sql<TenantKeysRow>('SELECT * FROM tenant_keys');
      this.tenants.set(tx.tenantId, (keys = this.unwrap(present(row, "the tenant's keys"))));
    }
    return keys;
  }

  /** Never cached, so that a destroyed key is gone for every process at once. */
  async personalKeys(tx: Transaction, streamIds: string[]): Promise<Map<string, Key>> {
    if (streamIds.length === 0) return new Map();
    const { dataKey } = await this.tenantKeys(tx);
    const rows = await tx.findAll(PersonalKeyRow, 'stream_id', streamIds);
    return new Map(rows.map(({ stream_id, key }) => [stream_id, unsealKey(dataKey, key, `key ${stream_id}`)]));
  }

  async keepPersonalKeys(tx: Transaction, keys: Map<string, Key>): Promise<void> {
    if (keys.size === 0) return;
    const { dataKey } = await this.tenantKeys(tx);
    const rows = [...keys].map(([id, key]) => ({ stream_id: id, key: sealKey(dataKey, key, `key ${id}`) }));
    await tx.insert(PersonalKeyRow, rows);
  }

  /** What was sealed with them can never be read again. */
  destroyPersonalKeys(tx: Transaction, streamIds: string[]): Promise<void> {
    return tx.deleteAll(PersonalKeyRow, 'stream_id', streamIds);
  }

  /** Seals the tenant's keys under another master key. Nothing that they seal has to change. */
  async rewrap(tx: Transaction, next: Keyring): Promise<void> {
    const { dataKey, hashKey } = await this.tenantKeys(tx);
    const wrapped = (name: string, key: Key): Buffer => sealKey(next.wrappingKey, key, `${name} ${tx.tenantId}`);
    await tx.sql('UPDATE tenant_keys SET data_key = $1, hash_key = $2', [
      wrapped('data', dataKey),
      wrapped('hash', hashKey),
    ]);
  }

  private unwrap({ tenant_id, data_key, hash_key }: TenantKeysRow): TenantKeys {
    try {
      return {
        dataKey: unsealKey(this.wrappingKey, data_key, `data ${tenant_id}`),
        hashKey: unsealKey(this.wrappingKey, hash_key, `hash ${tenant_id}`),
      };
    } catch {
      throw invalid(
        'TENURE_MASTER_KEY',
        "(or, where unset, the data directory's master.key) is not the key that this database was set up with",
      );
    }
  }
}
