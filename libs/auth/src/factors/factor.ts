import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Optional, TenantRow, Transaction } from '@tenure/platform/database';
import { recordNotes, type Author } from '@tenure/platform/event-store';
import { lockCredentials } from '../passwords/password';
import { revokeSessions } from '../sessions/session';

export const FACTOR_TYPES = ['totp', 'passkey', 'recovery_codes'] as const;
export type FactorType = (typeof FACTOR_TYPES)[number];

/** What each type needs to check a proof. */
export interface FactorStates {
  totp: { secret: string; lastStep: number };
  passkey: { id: string; publicKey: string; counter: number };
  recovery_codes: { hashes: string[] };
}

@Entity('factors')
@Index('factors_by_user', ['tenant_id', 'user_id'])
export class FactorRow extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid') user_id!: string;
  /** How often the user had left when they added it. Like a role, it ends when they next do. */
  @Column('integer') breaks!: number;
  @Column('text') type!: FactorType;
  @Column('text') name!: string;
  /** Its state, under the tenant's data key. */
  @Column('bytea') sealed!: Buffer;
  @Column('timestamptz') created_at!: string;
  @Optional('timestamptz') last_used_at!: string | null;
}

export const LIVE_FACTORS = `(
  SELECT factors.* FROM factors JOIN users ON users.id = factors.user_id AND users.breaks = factors.breaks
) AS factors`;

export function factorsOf(tx: Transaction, userId: string): Promise<FactorRow[]> {
  return tx.sql(`SELECT * FROM ${LIVE_FACTORS} WHERE user_id = $1 ORDER BY id`, [userId]);
}

/** Their sessions end too, since whoever had the lost device may hold one. */
export async function resetFactors(author: Author, userId: string): Promise<void> {
  const { tx, journal, actor } = author;
  await lockCredentials(tx, userId);
  await tx.deleteAll(FactorRow, 'user_id', [userId]);
  await revokeSessions(author, userId, null);
  await recordNotes(tx, journal, [{ action: 'factors.reset', actor, subjectId: userId }]);
}
