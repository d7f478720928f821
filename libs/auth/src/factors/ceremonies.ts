import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { TenantRow } from '@tenure/platform/database';
import { derivedId, DomainError, isoTime, MINUTE, sealJson, unsealJson } from '@tenure/platform/runtime';
import type { OwnFactors } from './own-factors';

const CEREMONY_LIFE = 10 * MINUTE;

/** A secret or challenge that a session has been given and has yet to answer. */
@Entity('ceremonies')
@Index('ceremonies_by_user', ['tenant_id', 'user_id'])
@Index('ceremonies_by_expiry', ['expires_at'])
export class Ceremony extends TenantRow {
  /** Made from the session and the purpose. */
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid') user_id!: string;
  @Column('bytea') sealed!: Buffer;
  @Column('timestamptz') expires_at!: string;
}

type CeremonyPurpose = 'new totp' | 'new passkey' | 'passkey';

export function beginCeremony(
  { tx, key, session }: OwnFactors,
  purpose: CeremonyPurpose,
  value: string,
): Promise<void> {
  const id = derivedId(session.id, purpose);
  return tx.upsert(Ceremony, [
    {
      id,
      user_id: session.user_id,
      sealed: sealJson(key, value, `ceremony ${id}`),
      expires_at: isoTime(Date.now() + CEREMONY_LIFE),
    },
  ]);
}

/** Gives its value once. */
export async function endCeremony({ tx, key, session }: OwnFactors, purpose: CeremonyPurpose): Promise<string> {
  const id = derivedId(session.id, purpose);
  const [row] = await tx.sql<Ceremony>('DELETE FROM ceremonies WHERE id = $1 AND expires_at > now() RETURNING sealed', [
    id,
  ]);
  if (row === undefined)
    throw new DomainError(
      'invalid',
      'no_challenge',
      'This was not begun in this session, or was begun too long ago. Begin again.',
    );
  return unsealJson(key, row.sealed, `ceremony ${id}`) as string;
}
