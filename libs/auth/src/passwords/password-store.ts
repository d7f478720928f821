import { Injectable } from '@nestjs/common';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import { Passwords } from '@tenure/lifecycle/contract';
import { Database, TenantRow } from '@tenure/platform/database';
import { Journal, recordNotes, type Author } from '@tenure/platform/event-store';
import type { Caller } from '@tenure/platform/http';
import { invalid, isoTime } from '@tenure/platform/runtime';
import { permissionsOf, roleOf } from '../roles/roles';
import { assertWithinReach } from '../roles/within-reach';
import { hashPassword } from './password-hash';

const SHORTEST = 8;

@Entity('passwords')
export class PasswordRow extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') hash!: string;
  @Column('timestamptz') set_at!: string;
}

export function checkStrength(password: string, field: string): void {
  if (Array.from(password).length < SHORTEST) throw invalid(field, `must have ${SHORTEST} characters or more`);
}

/** @param keptSession the one session of theirs that goes on */
export async function keepPassword(
  { tx, journal, actor }: Author,
  userId: string,
  hash: string,
  keptSession: string | null,
): Promise<void> {
  await tx.upsert(PasswordRow, [{ id: userId, hash, set_at: isoTime(Date.now()) }]);
  await tx.sql(
    'UPDATE sessions SET revoked_at = now() WHERE user_id = $1 AND revoked_at IS NULL AND id IS DISTINCT FROM $2',
    [userId, keptSession],
  );
  await recordNotes(tx, journal, [{ action: 'password.set', actor, subjectId: userId }]);
}

@Injectable()
export class PasswordStore extends Passwords {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
  ) {
    super();
  }

  /** Whoever sets a password can sign in with it, so it takes what making a key for that user would. */
  async check(caller: Caller, userId: string | null, password: string): Promise<void> {
    checkStrength(password, 'password');
    if (userId === null) return;
    assertWithinReach(caller, [
      'auth:write',
      ...permissionsOf(await this.database.read(caller.tenantId, (tx) => roleOf(tx, userId)), caller.tenantId),
    ]);
  }

  async set(
    { tenantId, actor, sessionId }: Pick<Caller, 'tenantId' | 'actor' | 'sessionId'>,
    userId: string,
    password: string,
  ): Promise<void> {
    const hash = await hashPassword(password);
    await this.database.write(tenantId, (tx) =>
      keepPassword({ tx, journal: this.journal, actor }, userId, hash, sessionId),
    );
  }
}
