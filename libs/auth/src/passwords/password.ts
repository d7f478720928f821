import { Column, Entity, PrimaryColumn } from 'typeorm';
import { emailKey } from '@tenure/lifecycle/contract';
import { Optional, TenantRow, Transaction } from '@tenure/platform/database';
import { derivedId } from '@tenure/platform/runtime';

@Entity('passwords')
export class PasswordRow extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') hash!: string;
  /** The latest first, and no more than the policy asks for. */
  @Column('text', { array: true }) earlier_hashes!: string[];
  /** The address with which it was set or last used. */
  @Optional('uuid') address_id!: string | null;
  @Column('timestamptz') set_at!: string;
}

/** Stands for an email address where it is only ever compared. */
export function addressId(email: string): string {
  return derivedId('address', emailKey(email));
}

export function hashesOf(stored: PasswordRow | undefined): string[] {
  return stored === undefined ? [] : [stored.hash, ...stored.earlier_hashes];
}

/** Whatever changes a person's password, factors, links or number of sessions takes this first. */
export function lockCredentials(tx: Transaction, userId: string): Promise<void> {
  return tx.lock(`credentials ${userId}`);
}
