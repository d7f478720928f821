import type { Account, Signature } from './account';
import type { Mode } from './plan';

export const STEP_STATUSES = ['pending', 'unconfirmed', 'verified', 'failed'] as const;
export const EVIDENCE_KINDS = ['read_back', 'searched', 'reported', 'attested'] as const;

/** A consumer's report or a named person's word that the access is gone. */
export interface Word extends Signature {
  evidence: 'reported' | 'attested';
}

export interface Sighted extends Account {
  /** When it was last read by its id. */
  readAt: string | null;
  /** The connector has been deleted or leads elsewhere, so it cannot be read again. */
  lost: boolean;
}

/** All that is known of one leaver at one target. */
export interface Facts {
  userId: string;
  leftAt: string;
  mode: Mode;
  /** When the connector was deleted, if it was. */
  deletedAt: string | null;
  /** How far the connector has come with them. */
  work: 'waiting' | 'parked' | 'done';
  /** When the whole target was last searched for all their keys, or else why it could not be. */
  searchedAt: string | null;
  notSearched: string | null;
  /** Those that are linked to them, may be theirs, or have been ruled not to be. */
  accounts: Sighted[];
  /** The ids of the groups that Tenure manages there, or null if it manages none. */
  managed: ReadonlySet<string> | null;
  word: Word | null;
}

export interface Proof {
  status: (typeof STEP_STATUSES)[number];
  evidence: (typeof EVIDENCE_KINDS)[number] | null;
  /** Why it is not verified. It holds no personal values. */
  reason: string | null;
  /** Something was seen that speaks against it, which no report or attestation overrules. */
  contradicted: boolean;
  confirmed: Signature | null;
}

const REASONS = {
  enabled: 'An account of theirs is enabled.',
  inGroup: 'An account of theirs is still in a group that Tenure manages.',
  observing: 'The connector only observes, so it has changed nothing.',
  doubtful: 'An account that still gives access may be theirs. Link it to its owner, or rule that it is not theirs.',
  ignored:
    'An ignored account that still gives access may be theirs. Close it by hand, or unlink it if it is not theirs.',
  deleted: 'The connector was deleted before it had shown that their access is gone.',
  moved: "An account that may be theirs has not been found since the connector's address changed.",
  membership: 'The target does not say who is in its groups.',
  notSearched: 'The whole target has not been searched for their accounts.',
};

const UNKNOWN: Proof = { status: 'pending', evidence: null, reason: null, contradicted: false, confirmed: null };

export function verifiedBy({ evidence, by, at }: Word): Proof {
  return { ...UNKNOWN, status: 'verified', evidence, confirmed: { by, at } };
}

export function unconfirmed(reason: string | null): Proof {
  return { ...UNKNOWN, status: 'unconfirmed', reason };
}

export function unproved(status: 'pending' | 'failed'): Proof {
  return { ...UNKNOWN, status };
}

function isInManagedGroup({ groupIds, leftIn }: Account, { managed }: Facts): boolean {
  return groupIds?.some((id) => managed?.has(id) === true || leftIn.includes(id)) ?? false;
}

function givesAccess(account: Account, facts: Facts): boolean {
  return account.enabled || isInManagedGroup(account, facts);
}

/** A doubtful account counts while it is enabled, and one that was linked to them also while it is in a managed group. */
function mayBeTheirs(account: Account, facts: Facts): boolean {
  const candidate = account.candidates.find(({ userId }) => userId === facts.userId);
  if (candidate === undefined) return false;
  return candidate.reasons.includes('was_linked') ? givesAccess(account, facts) : account.enabled;
}

/** What has been seen at the target, within reach, that speaks against the access being gone. */
export function contradiction(facts: Facts): Proof | null {
  const inReach = facts.accounts.filter(({ gone, lost }) => !gone && !lost);
  const own = inReach.filter(({ userId }) => userId === facts.userId);
  const isEnabled = own.some(({ enabled }) => enabled);
  if (isEnabled || own.some((account) => isInManagedGroup(account, facts))) {
    const reason = isEnabled ? REASONS.enabled : REASONS.inGroup;
    return facts.mode === 'observe'
      ? { ...unconfirmed(`${reason} ${REASONS.observing}`), contradicted: true }
      : { ...unproved('failed'), reason, contradicted: true };
  }
  const doubtful = inReach.find((account) => mayBeTheirs(account, facts));
  if (doubtful === undefined) return null;
  return { ...unconfirmed(doubtful.match === 'ignored' ? REASONS.ignored : REASONS.doubtful), contradicted: true };
}

/**
 * What the deletion of the connector, or its new address, has put out of reach, if anything. A word that counted for
 * nothing while Tenure could still look does not come to count by such an edit.
 */
function outOfReach(facts: Facts): Proof | null {
  const { userId, leftAt, deletedAt, work, word } = facts;
  const isOpen = (account: Sighted): boolean =>
    account.userId === userId
      ? givesAccess(account, facts) || (account.readAt ?? '') < leftAt
      : mayBeTheirs(account, facts);
  const open = facts.accounts.filter((account) => account.lost && !account.gone && isOpen(account));
  if (open.length === 0 && (deletedAt === null || work === 'done')) return null;
  const isNewer = ({ evidence, at }: Word): boolean =>
    (deletedAt !== null && at >= deletedAt) ||
    (evidence === 'attested' && open.length > 0 && open.every(({ observedAt }) => observedAt <= at));
  if (word !== null && isNewer(word)) return verifiedBy(word);
  return unconfirmed(deletedAt === null ? REASONS.moved : REASONS.deleted);
}

/** What else could not be looked at, if anything. */
function gapIn(facts: Facts): string | null {
  const { userId, leftAt, managed } = facts;
  const own = facts.accounts.filter((account) => account.userId === userId && !account.gone);
  if ((facts.searchedAt ?? '') < leftAt) return facts.notSearched ?? REASONS.notSearched;
  if (managed !== null && own.some(({ groupIds }) => groupIds === null)) return REASONS.membership;
  return own.find(({ caveat }) => caveat !== null)?.caveat ?? null;
}

/**
 * Whether a leaver's access at one target is gone. It starts at unknown, and only an observation or a named person's
 * word moves it: every account of theirs was read by its id after they left, as disabled or gone and out of the
 * managed groups, and a search of the whole target found no other enabled account that may be theirs.
 */
export function proof(facts: Facts): Proof {
  const { userId, leftAt, work, word } = facts;
  if (facts.deletedAt === null && work !== 'done') return unproved(work === 'parked' ? 'failed' : 'pending');
  const against = contradiction(facts);
  if (against !== null) return against;
  const own = facts.accounts.filter((account) => account.userId === userId);
  if (own.some(({ lost, gone, readAt }) => !lost && !gone && (readAt ?? '') < leftAt)) return unproved('pending');
  const beyond = outOfReach(facts);
  if (beyond !== null) return beyond;
  const gap = gapIn(facts);
  if (gap !== null) return word === null ? unconfirmed(gap) : verifiedBy(word);
  const ruling = facts.accounts
    .filter((account) => givesAccess(account, facts) && !account.gone)
    .flatMap(({ ruledOut }) => ruledOut)
    .find((each) => each.userId === userId);
  if (ruling !== undefined) return verifiedBy({ ...ruling, evidence: 'attested' });
  return { ...UNKNOWN, status: 'verified', evidence: own.length > 0 ? 'read_back' : 'searched' };
}
