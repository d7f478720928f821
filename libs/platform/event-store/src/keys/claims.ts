import { createHmac } from 'node:crypto';
import type { Transaction } from '@tenure/platform/database';
import type { Key } from '@tenure/platform/runtime';
import { ClaimRow } from './keys.entities';

function bytesOf(hash: string): Buffer {
  return Buffer.from(hash, 'hex');
}

/**
 * Who holds which unique values, as one batch of decisions sees and changes it. A value that another transaction
 * claims meanwhile makes `save` fail as a race.
 */
export class Claims {
  private readonly hashes = new Map<string, string>();
  private readonly stored = new Map<string, string | null>();
  private readonly changed = new Map<string, string | null>();

  constructor(
    private readonly tx: Transaction,
    private readonly hashKey: Key,
  ) {}

  async load(values: string[]): Promise<void> {
    const wanted = new Set(values.map((value) => this.hashOf(value)).filter((hash) => !this.stored.has(hash)));
    for (const hash of wanted) this.stored.set(hash, null);
    for (const row of await this.tx.findAll(ClaimRow, 'hash', [...wanted].map(bytesOf))) {
      this.stored.set(row.hash.toString('hex'), row.stream_id);
    }
  }

  holder(value: string): string | null {
    const hash = this.hashOf(value);
    const holder = this.changed.has(hash) ? this.changed.get(hash) : this.stored.get(hash);
    if (holder === undefined) throw new Error('A claim was read without being loaded.');
    return holder;
  }

  claim(value: string, streamId: string): void {
    this.changed.set(this.hashOf(value), streamId);
  }

  release(value: string): void {
    this.changed.set(this.hashOf(value), null);
  }

  async save(): Promise<void> {
    const changes = [...this.changed].filter(([hash, holder]) => this.stored.get(hash) !== holder);
    const released = changes.filter(([hash, holder]) => holder === null || this.stored.get(hash)).map(([hash]) => hash);
    await this.tx.deleteAll(ClaimRow, 'hash', released.map(bytesOf));
    await this.tx.insert(
      ClaimRow,
      changes.flatMap(([hash, holder]) => (holder === null ? [] : { hash: bytesOf(hash), stream_id: holder })),
    );
  }

  private hashOf(value: string): string {
    let hash = this.hashes.get(value);
    if (hash === undefined) {
      hash = createHmac('sha256', this.hashKey).update(value).digest('hex').slice(0, 40);
      this.hashes.set(value, hash);
    }
    return hash;
  }
}
