import { createHash, sign } from 'node:crypto';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import { TenantRow, Transaction } from '@tenure/platform/database';
import { Keyring, latest, signingKey, type StoredEvent } from '@tenure/platform/event-store';

const HEAD_BYTES = 16 + 4 + 32;

/** Vouches for the tenant's first so many events, by the heads of the streams that have moved since the checkpoint before it. */
@Entity('audit_checkpoints')
export class SignedCheckpoint extends TenantRow {
  @PrimaryColumn('integer') number!: number;
  @Column('integer') events!: number;
  /** For each stream its id, its revision and that event's hash. */
  @Column('bytea') heads!: Buffer;
  /** Over the checkpoint before it too. */
  @Column('bytea') digest!: Buffer;
  @Column('bytea') signature!: Buffer;
}

export type Head = Pick<StoredEvent, 'streamId' | 'revision' | 'hash'>;

function pack(heads: Head[]): Buffer {
  const packed = Buffer.alloc(heads.length * HEAD_BYTES);
  for (const [index, { streamId, revision, hash: own }] of heads.entries()) {
    const at = index * HEAD_BYTES;
    packed.write(streamId.replaceAll('-', ''), at, 'hex');
    packed.writeUInt32BE(revision, at + 16);
    own.copy(packed, at + 20);
  }
  return packed;
}

export function headsIn({ heads }: SignedCheckpoint): Head[] {
  return Array.from({ length: Math.floor(heads.length / HEAD_BYTES) }, (_, index) => {
    const at = index * HEAD_BYTES;
    const streamId = heads.toString('hex', at, at + 16).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
    return { streamId, revision: heads.readUInt32BE(at + 16), hash: heads.subarray(at + 20, at + HEAD_BYTES) };
  });
}

export function checkpointDigest(
  { tenant_id, number, events, heads }: Omit<SignedCheckpoint, 'digest' | 'signature'>,
  previous: Buffer | undefined,
): Buffer {
  return createHash('sha256')
    .update(JSON.stringify(['checkpoint', tenant_id, number, events, previous?.toString('hex') ?? null]))
    .update(heads)
    .digest();
}

export async function lastCheckpoint(tx: Transaction): Promise<SignedCheckpoint | undefined> {
  return (await tx.sql<SignedCheckpoint>('SELECT * FROM audit_checkpoints ORDER BY number DESC LIMIT 1'))[0];
}

export async function signCheckpoint(tx: Transaction, keyring: Keyring, events: StoredEvent[]): Promise<void> {
  const last = await lastCheckpoint(tx);
  const checkpoint = {
    tenant_id: tx.tenantId,
    number: (last?.number ?? 0) + 1,
    events: (last?.events ?? 0) + events.length,
    heads: pack(latest(events)),
  };
  const digest = checkpointDigest(checkpoint, last?.digest);
  const signature = sign(null, digest, (await signingKey(tx, keyring, 'evidence')).privateKey);
  await tx.insert(SignedCheckpoint, [{ ...checkpoint, digest, signature }]);
}
