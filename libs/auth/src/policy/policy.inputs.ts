import { isFQDN } from 'class-validator';
import { emailKey } from '@tenure/lifecycle/contract';
import { AddressRanges, Choices, Field, Flag, Integer, textProblem, type Presence } from '@tenure/platform/http';
import { CHARACTER_KINDS, type CharacterKind } from '../passwords/password-rules';
import { ROLES, type Role } from '../roles/roles';
import { LONGEST_SESSION_MINUTES, type SignInPolicy } from './sign-in-policy';

const MOST_DOMAINS = 100;

function Domains(presence: Presence): PropertyDecorator {
  return Field(
    {
      schema: { type: String, isArray: true, maxItems: MOST_DOMAINS },
      normalise: (value) =>
        Array.isArray(value)
          ? value.map((item: unknown) => (typeof item === 'string' ? emailKey(item.trim()) : item))
          : value,
      check: (value) =>
        Array.isArray(value) &&
        value.length <= MOST_DOMAINS &&
        value.every((item) => textProblem(item, 1, 253) === null && isFQDN(item, { require_tld: false }))
          ? null
          : `must be a list of ${MOST_DOMAINS} domains at most, such as example.com`,
    },
    presence,
  );
}

export class SignInPolicyChanges implements Partial<SignInPolicy> {
  @Integer(8, 128, { optional: true }) password_min_length?: number;
  @Choices(CHARACTER_KINDS, { optional: true, least: 0, description: 'A password has at least one character of each.' })
  password_requires?: CharacterKind[];
  @Integer(0, 24, { optional: true, description: 'So many of the latest passwords cannot be chosen again.' })
  password_history?: number;
  @Integer(1, 3650, { nullable: true, description: 'Null for never.' }) password_expiry_days?: number | null;
  @Choices(ROLES, { optional: true, least: 0, description: 'Until they have a second factor, they can only add one.' })
  mfa_required_roles?: Role[];
  @Integer(1, 1440, {
    optional: true,
    description: 'A sensitive operation asks again for a factor that was shown longer ago.',
  })
  step_up_minutes?: number;
  @Integer(1, 1000, { nullable: true, description: 'For each person. One more ends the oldest. Null for no limit.' })
  max_sessions?: number | null;
  @Integer(1, LONGEST_SESSION_MINUTES, { nullable: true, description: 'Since the last request. Null for none.' })
  idle_timeout_minutes?: number | null;
  @Integer(1, LONGEST_SESSION_MINUTES, { optional: true, description: 'Since signing in.' })
  absolute_timeout_minutes?: number;
  @AddressRanges({ optional: true, description: 'Addresses and CIDRs. Empty for anywhere.' }) ip_allow?: string[];
  @AddressRanges({ optional: true, description: 'These are refused even if allowed.' }) ip_deny?: string[];
  @Flag({ optional: true, description: 'A provider that is shut out cannot report leavers.' })
  ip_lists_cover_scim?: boolean;
  @Flag() password_reset_enabled?: boolean;
  @Flag() magic_links_enabled?: boolean;
  @Flag({ optional: true, description: 'Whoever confirms an address becomes a member, with no attributes.' })
  signup_enabled?: boolean;
  @Domains({ optional: true, description: 'Of the addresses that may register. Empty for any.' })
  signup_domains?: string[];
}
