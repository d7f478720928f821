import { DAY, type Instant } from '@tenure/platform/runtime';
import type { SignInPolicy } from '../policy/sign-in-policy';

const KINDS = {
  lowercase: [/\p{Ll}/u, 'a lower-case letter'],
  uppercase: [/\p{Lu}/u, 'an upper-case letter'],
  digit: [/\p{Nd}/u, 'a digit'],
  symbol: [/[^\p{L}\p{M}\p{N}]/u, 'a symbol or space'],
} as const;

export type CharacterKind = keyof typeof KINDS;
export const CHARACTER_KINDS = Object.keys(KINDS) as CharacterKind[];

export function describeRules({ password_min_length, password_requires }: SignInPolicy): string {
  const kinds = new Intl.ListFormat('en-GB').format(password_requires.map((kind) => KINDS[kind][1]));
  return `${password_min_length} characters or more${kinds && `, with ${kinds}`}`;
}

export function meetsRules(password: string, { password_min_length, password_requires }: SignInPolicy): boolean {
  return (
    Array.from(password).length >= password_min_length &&
    password_requires.every((kind) => KINDS[kind][0].test(password))
  );
}

/** How many passwords are barred, the present one included. Expiry would mean nothing if that could be chosen again. */
export function historyDepth({ password_history, password_expiry_days }: SignInPolicy): number {
  return Math.max(password_history, password_expiry_days === null ? 0 : 1);
}

export function hasExpired(setAt: Instant, { password_expiry_days }: SignInPolicy, now: Instant): boolean {
  return password_expiry_days !== null && setAt + password_expiry_days * DAY <= now;
}
