import { createHash, randomBytes } from 'node:crypto';
import { Column, Entity, Index } from 'typeorm';
import { Optional } from '@tenure/platform/database';
import { Resource, ResourceRow, type Fields } from '@tenure/platform/event-store';
import type { Permission } from '@tenure/platform/http';
import { derivedId } from '@tenure/platform/runtime';

@Entity('api_keys')
@Index('api_keys_by_hash', ['hash'], { unique: true })
@Index('api_keys_by_user', ['tenant_id', 'user_id'])
export class ApiKeyRow extends ResourceRow {
  @Column('text') name!: string;
  /** A SCIM token works under /scim/v2 alone, where nothing else does. */
  @Column('text') kind!: 'api' | 'scim';
  /** Whose role it acts with. Null for the bootstrap token and for SCIM. */
  @Optional('uuid') user_id!: string | null;
  @Column('text') hash!: string;
  /** Null for all that the role allows. */
  @Column('text', { array: true, nullable: true }) scopes!: Permission[] | null;
  @Optional('timestamptz') expires_at!: string | null;
  @Optional('timestamptz') revoked_at!: string | null;
}

export const apiKeys = new Resource({ name: 'api-key', table: ApiKeyRow, verbs: ['revoked', 'superseded'] });

export const BOOTSTRAP_KEY_ID = derivedId('bootstrap-token');

export function newSecret(prefix = 'tnr_'): string {
  return prefix + randomBytes(32).toString('base64url');
}

/** A fast hash is enough: a key is 256 random bits, and there is no dictionary of those. */
export function hashSecret(secret: string): string {
  return createHash('sha256').update(secret).digest('hex');
}

export function keyFields(name: string, userId: string | null, secret: string): Fields<ApiKeyRow> {
  return {
    name,
    kind: 'api',
    user_id: userId,
    hash: hashSecret(secret),
    scopes: null,
    expires_at: null,
    revoked_at: null,
  };
}
