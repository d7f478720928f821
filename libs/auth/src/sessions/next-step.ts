import { isBasicRole } from '@tenure/lifecycle/contract';
import type { SignInStep } from '@tenure/platform/http';
import { DomainError, forbidden, MINUTE, type Instant } from '@tenure/platform/runtime';
import type { SignInPolicy } from '../policy/sign-in-policy';
import { SessionRow } from './session';

export type SessionProofs = Pick<SessionRow, 'awaits_factor' | 'awaits_password' | 'verified_at'>;

/** A delegated role needs one as soon as any role does, so that it is no way round the policy. */
export function needsFactor(role: string, { mfa_required_roles }: SignInPolicy): boolean {
  return isBasicRole(role) ? mfa_required_roles.includes(role) : mfa_required_roles.length > 0;
}

/** Asked at each request, so that a new role or policy holds for sessions that have begun already. */
export function nextStepOf(session: SessionProofs, role: string, policy: SignInPolicy): SignInStep | null {
  if (session.awaits_factor) return 'second_factor';
  if (session.verified_at === null && needsFactor(role, policy)) return 'enrol';
  return session.awaits_password ? 'new_password' : null;
}

export function isProofStale({ verified_at }: SessionProofs, policy: SignInPolicy, now: Instant): boolean {
  return verified_at !== null && Date.parse(verified_at) + policy.step_up_minutes * MINUTE < now;
}

export function unfinishedSignIn(step: SignInStep): DomainError {
  switch (step) {
    case 'second_factor':
      return forbidden('mfa_required', 'Finish signing in with your second factor, at POST /auth/mfa/verify.');
    case 'enrol':
      return forbidden('mfa_enrolment_required', 'Your role needs a second factor. Add one under /auth/factors.');
    case 'new_password':
      return forbidden('password_expired', 'Your password has expired. Change it at POST /auth/password.');
  }
}
