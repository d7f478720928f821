import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Optional, TenantRow, type Transaction } from '@tenure/platform/database';
import type { Author } from '@tenure/platform/event-store';
import type { Caller } from '@tenure/platform/http';
import { isoTime, type Actor, type CommandContext } from '@tenure/platform/runtime';

/** Those that can be a step of an offboarding. */
export const SECRET_KINDS = [
  'api_key',
  'password',
  'scim_token',
  'machine_credential',
  'stripe_secret',
  'connector_credentials',
  'directory_credentials',
  'audit_sink_secret',
  'oidc_secret',
] as const;

export type SecretKind = (typeof SECRET_KINDS)[number];

/** Someone who made a secret or was shown it, and so may still have it. */
@Entity('secret_makers')
@Index('secret_makers_by_user', ['tenant_id', 'user_id'])
@Index('secret_makers_watched', ['tenant_id', 'user_id'], { where: 'NOT ends AND holds_up IS NOT FALSE' })
export class SecretMaker extends TenantRow {
  /** That of the key, or of what the secret belongs to. A password has its user's, and Stripe's secret the tenant's. */
  @PrimaryColumn('uuid') secret_id!: string;
  @PrimaryColumn('uuid') user_id!: string;
  @Column('text') kind!: SecretKind | 'sign_in';
  @Column('timestamptz') since!: string;
  /** Whether the secret ends when they are suspended or leave. Otherwise it is a step of their offboarding. */
  @Column('boolean') ends!: boolean;
  /** When the value that they know gave way to another. */
  @Optional('timestamptz') replaced_at!: string | null;
  @Optional('jsonb') replaced_by!: Actor | null;
  /** Whether it was an open step at the last review of their offboarding. Null before the first. */
  @Column('boolean', { nullable: true }) holds_up!: boolean | null;
}

export interface Maker {
  user_id: string;
  /** They are suspended or have left, and the caller came with a secret of theirs that works all the same. */
  is_out: boolean;
}

export type Making = CommandContext & Partial<Pick<Caller, 'keyId'>>;

/** A condition in SQL. What has ended does not come back with its maker, so that a suspension undoes a break-in. */
export function endedWithMaker(table: string, secretId = `${table}.id`): string {
  return `EXISTS (
    SELECT FROM secret_makers AS ending
    JOIN users AS maker ON maker.tenant_id = ending.tenant_id AND maker.id = ending.user_id
    WHERE ending.tenant_id = ${table}.tenant_id AND ending.secret_id = ${secretId}
      AND ending.ends AND (maker.signs_in_since <= ending.since) IS NOT TRUE)`;
}

/** In SQL, the id under which a session's makers are kept. A new password ends the sessions of the old one. */
export const SESSION_SECRET = `CASE sessions.method WHEN 'password' THEN sessions.user_id ELSE sessions.id END`;

/** Whoever may be behind a request: its user, and the makers of the key or password with which it came. */
export async function makersBehind(tx: Transaction, { actor, keyId }: Making): Promise<Maker[]> {
  const own = actor.type === 'user' ? actor.id : null;
  const others = await tx.sql<Maker>(
    `SELECT made.user_id, NOT made.ends AND users.signs_in_since IS NULL AS is_out
     FROM secret_makers AS made
     JOIN users ON users.id = made.user_id
     WHERE made.secret_id = coalesce((SELECT ${SESSION_SECRET} FROM sessions WHERE id = $1), $1)
       AND made.user_id IS DISTINCT FROM $2
       AND made.replaced_at IS NULL
       AND NOT EXISTS (
         SELECT FROM attestations AS accepted
         JOIN offboardings ON offboardings.user_id = accepted.user_id AND offboardings.ended_at IS NULL
         WHERE accepted.user_id = made.user_id AND accepted.secret_id = made.secret_id
           AND accepted.created_at >= offboardings.started_at)`,
    [keyId ?? null, own],
  );
  return own === null ? others : [{ user_id: own, is_out: false }, ...others];
}

/** A key or password that would end as it is made works instead, as a step of that maker's offboarding. */
function endsWith(kind: SecretMaker['kind'], { is_out }: Maker): boolean {
  return kind === 'sign_in' || ((kind === 'api_key' || kind === 'password') && !is_out);
}

export async function recordMakers(
  tx: Transaction,
  kind: SecretMaker['kind'],
  secretIds: string[],
  makers: Maker[],
): Promise<void> {
  const fresh = { kind, since: isoTime(Date.now()), replaced_at: null, replaced_by: null, holds_up: null };
  await tx.insert(
    SecretMaker,
    secretIds.flatMap((secret_id) =>
      makers.map((maker) => ({ ...fresh, secret_id, user_id: maker.user_id, ends: endsWith(kind, maker) })),
    ),
    `ON CONFLICT (tenant_id, secret_id, user_id) DO UPDATE
     SET since = excluded.since, ends = excluded.ends, replaced_at = NULL, replaced_by = NULL, holds_up = NULL
     WHERE secret_makers.replaced_at IS NOT NULL`,
  );
}

/** The secret has another value now, or none, which its makers so far do not know. */
export async function releaseMakers({ tx, actor }: Pick<Author, 'tx' | 'actor'>, secretId: string): Promise<void> {
  await tx.sql('DELETE FROM secret_makers WHERE secret_id = $1 AND ends', [secretId]);
  await tx.sql(
    'UPDATE secret_makers SET replaced_at = $2, replaced_by = $3 WHERE secret_id = $1 AND replaced_at IS NULL',
    [secretId, isoTime(Date.now()), JSON.stringify(actor)],
  );
}

export async function makersOf(tx: Transaction, secretId: string): Promise<Maker[]> {
  return tx.sql('SELECT user_id, false AS is_out FROM secret_makers WHERE secret_id = $1 AND replaced_at IS NULL', [
    secretId,
  ]);
}
