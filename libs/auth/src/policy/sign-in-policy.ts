import { Column, Entity } from 'typeorm';
import { Optional, Transaction } from '@tenure/platform/database';
import { Resource, ResourceRow, type Author, type Fields } from '@tenure/platform/event-store';
import { derivedId } from '@tenure/platform/runtime';
import type { CharacterKind } from '../passwords/password-rules';
import type { Role } from '../roles/roles';

export const LONGEST_SESSION_MINUTES = 30 * 24 * 60;

/** A tenant has a row once it has changed something. */
@Entity('sign_in_policies')
export class SignInPolicyRow extends ResourceRow {
  @Column('integer') password_min_length!: number;
  @Column('text', { array: true }) password_requires!: CharacterKind[];
  @Column('integer') password_history!: number;
  @Optional('integer') password_expiry_days!: number | null;
  @Column('text', { array: true }) mfa_required_roles!: Role[];
  @Column('integer') step_up_minutes!: number;
  @Optional('integer') max_sessions!: number | null;
  @Optional('integer') idle_timeout_minutes!: number | null;
  @Column('integer') absolute_timeout_minutes!: number;
  @Column('text', { array: true }) ip_allow!: string[];
  @Column('text', { array: true }) ip_deny!: string[];
  @Column('boolean') ip_lists_cover_scim!: boolean;
  @Column('boolean') password_reset_enabled!: boolean;
  @Column('boolean') magic_links_enabled!: boolean;
  @Column('boolean') signup_enabled!: boolean;
  @Column('text', { array: true }) signup_domains!: string[];
}

export type SignInPolicy = Fields<SignInPolicyRow>;

export const USUAL_POLICY: SignInPolicy = {
  password_min_length: 8,
  password_requires: [],
  password_history: 0,
  password_expiry_days: null,
  mfa_required_roles: [],
  step_up_minutes: 15,
  max_sessions: null,
  idle_timeout_minutes: null,
  absolute_timeout_minutes: LONGEST_SESSION_MINUTES,
  ip_allow: [],
  ip_deny: [],
  ip_lists_cover_scim: false,
  password_reset_enabled: true,
  magic_links_enabled: false,
  signup_enabled: false,
  signup_domains: [],
};

export const signInPolicies = new Resource({ name: 'sign-in-policy', table: SignInPolicyRow });

function policyId({ tenantId }: Transaction): string {
  return derivedId('sign-in-policy', tenantId);
}

/** A tenant that does not exist has the usual one too, so that asking reveals nothing. */
export async function readPolicy(tx: Transaction): Promise<SignInPolicy> {
  const row = await signInPolicies.find(tx, policyId(tx));
  if (row === undefined) return USUAL_POLICY;
  const { id, tenant_id, created_at, updated_at, ...policy } = row;
  return policy;
}

export async function keepPolicy(author: Author, policy: SignInPolicy): Promise<void> {
  await signInPolicies.put(author, policyId(author.tx), policy);
}
