import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Database, TenantRow, Transaction } from '@tenure/platform/database';
import { derivedId, DomainError } from '@tenure/platform/runtime';

const LIMITS = { account: 10, address: 100 };

/** Attempts to sign in that have not succeeded, in a window of 15 minutes. */
@Entity('sign_in_attempts')
@Index('sign_in_attempts_by_expiry', ['expires_at'])
export class SignInAttempts extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('integer') count!: number;
  @Column('timestamptz') expires_at!: string;
}

/** Each purpose is counted by itself. */
export type Attempter = Record<keyof typeof LIMITS, string> & {
  purpose: 'sign-in' | 'new password' | 'second factor' | 'mail';
};

/** It counts before the password is checked, so that guesses made side by side all count, and whether or not there is such an account. */
export async function countAttempt(database: Database, tenantId: string, who: Attempter): Promise<void> {
  for (const kind of ['address', 'account'] as const) {
    const [row] = await database.write(tenantId, (tx) =>
      tx.sql<SignInAttempts>(
        `INSERT INTO sign_in_attempts AS old (tenant_id, id, count, expires_at) VALUES ($1, $2, 1, now() + interval '15 minutes')
         ON CONFLICT (tenant_id, id) DO UPDATE SET count = CASE WHEN old.expires_at < now() THEN 1 ELSE old.count + 1 END,
           expires_at = CASE WHEN old.expires_at < now() THEN excluded.expires_at ELSE old.expires_at END
         RETURNING count`,
        [tenantId, derivedId(who.purpose, kind, who[kind])],
      ),
    );
    if ((row?.count ?? 0) > LIMITS[kind])
      throw new DomainError(
        'too_many',
        'too_many_attempts',
        'There have been too many attempts. Try again in 15 minutes.',
      );
  }
}

export function forgiveAccount(tx: Transaction, purpose: Attempter['purpose'], account: string): Promise<void> {
  return tx.deleteAll(SignInAttempts, 'id', [derivedId(purpose, 'account', account)]);
}

export async function forgiveAttempts(tx: Transaction, { purpose, account, address }: Attempter): Promise<void> {
  await tx.sql('UPDATE sign_in_attempts SET count = count - 1 WHERE id = $1', [derivedId(purpose, 'address', address)]);
  await forgiveAccount(tx, purpose, account);
}
