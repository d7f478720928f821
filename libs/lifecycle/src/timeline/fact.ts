import type { Actor, Instant } from '@tenure/platform/runtime';
import type { Attributes } from '@tenure/rules';

export const CHANNELS = ['api', 'scim', 'trigger', 'webhook', 'kafka', 'import', 'directory', 'schedule'] as const;

/** How news reached Tenure: a lifecycle event's `source`. */
export type Channel = (typeof CHANNELS)[number];

export type FactKind = 'joiner' | 'mover' | 'leaver' | 'cancel' | 'suspension' | 'resumption' | 'archival';

export type When =
  /** A first joiner with no date: before all else. */
  | { type: 'origin' }
  /** No date: when it was received, in fractions of a millisecond so that it never ties. */
  | { type: 'receipt'; at: number }
  | { type: 'instant'; at: Instant }
  /** A bare date or a local time. Its instant may depend on a time zone that a later arrival brings. */
  | { type: 'local'; text: string; zone: string | null; tenantZone: string };

export type Manager = { id: string } | { externalId: string };

/** The user's own fields that facts set. */
export interface Profile {
  email: string | null;
  displayName: string | null;
  manager: Manager | null;
}

export const EMPTY_PROFILE: Profile = { email: null, displayName: null, manager: null };

/** One thing that a feed or an admin said about a person. Facts are only ever added. */
export interface Fact {
  /** The feed's name, or null for an admin. */
  feed: string | null;
  id: string;
  kind: FactKind;
  when: When;
  channel: Channel;
  actor: Actor;
  /** Both are merge patches. */
  attributes: Attributes;
  profile: Partial<Profile>;
  reason: string | null;
  occurredAt?: Instant;
  /** The feed gave `effective_at` itself, rather than leaving it to a default. */
  dated?: true;
  /** It was worked out from a statement of how the person stands, rather than sent as an event. */
  stated?: true;
  /** The custom state that an admin's transition enters. */
  customState?: string;
  /** The operation that it is part of, and the one whose facts it withdraws. */
  operationId?: string;
  undoes?: string;
  /** The id of a fact of the same feed that this one withdraws. */
  replaces?: string;
  /**
   * An undated joiner that found the person employed is no rehire, even if a back-dated leaver comes later. A leaver
   * that found them gone counts only if that turns out otherwise. A suspension or resumption is only on record.
   */
  repeats?: true;
  /** On an admin's deactivation, or SCIM's of someone yet to start: the latest joiner then known. It, its repeats and its corrections admit nobody. */
  barsJoinersUntil?: Instant;
}

/** The next time of receipt. */
export function receipt(facts: Fact[], now: Instant): When {
  const last = facts.reduce((latest, { when }) => (when.type === 'receipt' ? Math.max(latest, when.at) : latest), now);
  return { type: 'receipt', at: last + 1 / 1024 };
}
