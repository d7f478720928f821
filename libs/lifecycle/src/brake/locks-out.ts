import { comparable } from '@tenure/rules';
import type { Identity } from '../identities/identity';
import { isEmployed } from '../timeline/states';

type Standing = Pick<Identity, 'state' | 'profile'>;

export function isReplaced(before: string | null, after: string | null): boolean {
  return before !== null && comparable(before) !== comparable(after ?? '');
}

/** Whether someone who stays employed is suspended or loses their address, which no action of theirs would show. */
export function locksOut(before: Standing, after: Standing): boolean {
  if (!isEmployed(before.state) || !isEmployed(after.state)) return false;
  return (
    (before.state === 'active' && after.state === 'suspended') || isReplaced(before.profile.email, after.profile.email)
  );
}
