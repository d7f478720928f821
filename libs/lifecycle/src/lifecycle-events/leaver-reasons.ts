import type { Actor } from '@tenure/platform/runtime';

export const LEAVER_CATEGORIES = [
  'inactivity_12mo',
  'scim_active_false',
  'admin_manual',
  'subscription_cancelled',
  'user_requested',
  'hr_feed',
  'expired',
  'scim_deleted',
  'directory_disabled',
  'absent_from_source',
] as const;

export type LeaverCategory = (typeof LEAVER_CATEGORIES)[number];

/** A reason is free text and sealed. Its category is not, so that reports can count leavers without opening them. */
export function leaverCategory(reason: string | null, actor: Actor): LeaverCategory {
  return (
    LEAVER_CATEGORIES.find((category) => category === reason) ?? (actor.type === 'feed' ? 'hr_feed' : 'admin_manual')
  );
}
