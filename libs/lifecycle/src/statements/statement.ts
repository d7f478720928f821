import type { Attributes } from '@tenure/rules';
import type { Identity } from '../identities/identity';
import type { Channel, Profile } from '../timeline/fact';

/** What a feed keeps of a person under a key of its own, such as SCIM's userName or a directory's stable id. */
export interface FeedRecord {
  /** Unique within the feed. Null once the feed has deleted the person, which frees it. */
  key: string | null;
  document: Attributes;
  /** What the record can be looked up by, beside its key. */
  terms: string[];
}

export interface KeptRecord extends FeedRecord {
  feed: string;
  version: number;
  /** The external id that this feed gave the person, and may therefore change. */
  externalId: string | null;
}

/** What a feed is allowed to do to people. */
export interface Powers {
  create: boolean;
  update: boolean;
  /** Those who have gone are archived too. */
  archive: boolean;
  /** `own`: only if nobody else, not even an admin, has deactivated or archived them too. */
  rehire: 'always' | 'own' | 'never';
  /** For the first link only, and never with a leaver. */
  matchByEmail: boolean;
  /** Its word that someone has gone counts also when it is a repeat and another feed has hired them since. */
  insists: boolean;
}

export const ABSENT_REASON = 'absent_from_source';

export const USUAL_POWERS: Powers = {
  create: true,
  update: true,
  archive: false,
  rehire: 'always',
  matchByEmail: false,
  insists: false,
};

/** How a feed says that a person stands now. What differs from that feed's earlier word becomes facts. */
export interface Statement {
  feed: string;
  channel: Channel;
  powers: Powers;
  externalId?: string;
  record?: FeedRecord;
  /** The version of the record that this was worked out from; 0 for none. */
  basedOn?: number;
  /** Merge patches. */
  attributes: Attributes;
  profile: Partial<Profile>;
  /** `listed` and `absent` say only whether they are in a reading that gives no status. Null says nothing. */
  standing: 'listed' | 'present' | 'paused' | 'gone' | 'absent' | null;
  start?: string;
  /** The last day. Null says that there is none. */
  end?: string | null;
  /** For a leaver. */
  reason: string | null;
  joinsGroups?: string[];
  leavesGroups?: string[];
}

export const EFFECTS_OF_STATEMENTS = ['created', 'updated', 'left', 'returned', 'unchanged', 'skipped'] as const;
export type StatementEffect = (typeof EFFECTS_OF_STATEMENTS)[number];

export function recordOf({ records }: Identity, feed: string): KeptRecord | undefined {
  return records.find((record) => record.feed === feed);
}

/** The feed has a record of them that it has not deleted. */
export function isLinked(identity: Identity, feed: string): boolean {
  return typeof recordOf(identity, feed)?.key === 'string';
}
