import type { Actor, Instant } from '@tenure/platform/runtime';
import { hasGone, type State } from '@tenure/rules';
import type { Identity } from '../identities/identity';

export const ASSET_ACTIONS = ['transfer', 'transfer-to-admin', 'transfer-to-manager', 'delete', 'leave-as-is'] as const;
export type AssetAction = (typeof ASSET_ACTIONS)[number];

/** The name of the state that a tombstone is in. It behaves as `archived`. */
export const ERASED = 'erased';

/** What has become of someone since they left. It ends when they come back. */
export interface Departure {
  /** When Tenure acted on it, which is what retention counts from. */
  at: Instant;
  archivedAt?: Instant;
  archivedBy?: Actor;
  /** The date of erasure that they have been warned of. */
  erasesAt?: Instant;
}

export interface AssetOrder {
  action: AssetAction;
  /** For `transfer`. */
  to: string | null;
}

export function departureOf(
  { departure }: Identity,
  state: State | null,
  actor: Actor,
  now: Instant,
): Departure | undefined {
  if (!hasGone(state)) return undefined;
  const since = departure ?? { at: now };
  return state === 'archived' ? { archivedAt: now, archivedBy: actor, ...since } : { at: since.at };
}
