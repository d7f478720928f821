import { Column, Entity, PrimaryColumn } from 'typeorm';
import { emailKey } from '@tenure/lifecycle/contract';
import { Optional, TenantRow, Transaction } from '@tenure/platform/database';
import { derivedId } from '@tenure/platform/runtime';
import { endedWithMaker } from '@tenure/provisioning/contract';

@Entity('passwords')
export class PasswordRow extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') hash!: string;
  /** The latest first, and no more than the policy asks for. */
  @Column('text', { array: true }) earlier_hashes!: string[];
  /** The address with which it was set or last used. */
  @Optional('uuid') address_id!: string | null;
  @Column('timestamptz') set_at!: string;
  /** How often the user had left when it was set. Like a factor, it ends when they next do. */
  @Column('integer') breaks!: number;
}

/** A password that has ended keeps its row, for the history and so that its user can ask for a reset. */
export const LIVE_PASSWORDS = `(
  SELECT passwords.* FROM passwords JOIN users ON users.id = passwords.id AND users.breaks = passwords.breaks
  WHERE NOT ${endedWithMaker('passwords')}
) AS passwords`;

export async function livePassword(tx: Transaction, userId: string): Promise<PasswordRow | undefined> {
  return (await tx.sql<PasswordRow>(`SELECT * FROM ${LIVE_PASSWORDS} WHERE id = $1`, [userId]))[0];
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
