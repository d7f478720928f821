import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { emailKey } from '@tenure/lifecycle/contract';
import { Optional, TenantRow, Transaction } from '@tenure/platform/database';
import { DAY, DomainError, HOUR, MINUTE } from '@tenure/platform/runtime';
import { endedWithMaker, linkId } from '@tenure/provisioning/contract';
import { lockCredentials } from '../passwords/password';
import { policyFor } from '../policy/ip-lists';
import type { SignInPolicy } from '../policy/sign-in-policy';

export const LINK_LIVES = { invitation: 7 * DAY, password_reset: HOUR, magic_link: 15 * MINUTE, signup: HOUR };
export type LinkKind = keyof typeof LINK_LIVES;

/** It is deleted as it is used. */
@Entity('sign_in_links')
@Index('sign_in_links_by_hash', ['hash'], { unique: true })
@Index('sign_in_links_by_user', ['tenant_id', 'user_id'])
@Index('sign_in_links_by_expiry', ['expires_at'])
export class SignInLink extends TenantRow {
  @PrimaryColumn('text') hash!: string;
  @Column('text') kind!: LinkKind;
  /** Null for someone who is registering. */
  @Optional('uuid') user_id!: string | null;
  /** Where it was sent. */
  @Column('text') email!: string;
  @Column('timestamptz') created_at!: string;
  @Column('timestamptz') expires_at!: string;
}

export function invalidLink(): DomainError {
  const message = 'This link has been used, has expired or is no longer valid. Ask for a new one.';
  return new DomainError('invalid', 'invalid_link', message, [{ field: 'token', message }]);
}

export function offersLinks(policy: SignInPolicy, kind: LinkKind): boolean {
  return {
    invitation: true,
    password_reset: policy.password_reset_enabled,
    magic_link: policy.magic_links_enabled,
    signup: policy.signup_enabled,
  }[kind];
}

export function admitsDomain({ signup_domains }: SignInPolicy, email: string): boolean {
  return signup_domains.length === 0 || signup_domains.includes(emailKey(email.slice(email.lastIndexOf('@') + 1)));
}

/** It works while the policy allows it, and its person has that address and neither they nor anyone who was shown it has been suspended or left since. */
export async function workingLink(
  tx: Transaction,
  hash: string,
  kind: LinkKind,
  ip: string | null,
): Promise<SignInLink> {
  const policy = await policyFor(tx, ip);
  const [link] = await tx.sql<SignInLink>(
    'SELECT * FROM sign_in_links WHERE hash = $1 AND kind = $2 AND expires_at > now()',
    [hash, kind],
  );
  if (link === undefined || !offersLinks(policy, kind)) throw invalidLink();
  const { user_id, email, created_at } = link;
  const holds =
    user_id === null
      ? admitsDomain(policy, email)
      : (await tx.count('users WHERE id = $1 AND email_key = $2 AND signs_in_since <= $3', [
          user_id,
          emailKey(email),
          created_at,
        ])) > 0;
  const ended = `sign_in_links WHERE hash = $1 AND ${endedWithMaker('sign_in_links', '$2')}`;
  if (!holds || (await tx.count(ended, [hash, linkId(link)])) > 0) throw invalidLink();
  return link;
}

export async function withdrawLinks(tx: Transaction, userId: string, kind: LinkKind): Promise<void> {
  await lockCredentials(tx, userId);
  await tx.sql('DELETE FROM sign_in_links WHERE user_id = $1 AND kind = $2', [userId, kind]);
}
