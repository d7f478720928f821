import type { Instant } from '@tenure/platform/runtime';
import { type Attributes, mergePatch } from '@tenure/rules';
import { EMPTY_PROFILE, type Fact, type Profile } from './fact';
import { type Entry, firstJoiner, isDue, type Timeline } from './timeline';

export interface Particulars {
  attributes: Attributes;
  profile: Profile;
  /** The attributes after each fact in turn. */
  history: { at: number; attributes: Attributes }[];
}

const NONE: Attributes = {};

/** Every decision walks all of a person's facts again. Without this, a batch of one person's events is quadratic. */
const merges = new WeakMap<Fact, { before: Attributes; after: Attributes }>();

function patched(before: Attributes, fact: Fact): Attributes {
  const known = merges.get(fact);
  if (known?.before === before) return known.after;
  const after = mergePatch(before, fact.attributes);
  merges.set(fact, { before, after });
  return after;
}

/** Someone yet to start is shown as they will be on their first day, with what admins have corrected meanwhile. */
function patchesAt(timeline: Timeline, asOf: Instant): Entry[] {
  const joiner = firstJoiner(timeline);
  const counted = timeline.entries.filter((entry) => isDue(entry, Math.max(asOf, joiner?.at ?? asOf)));
  if (joiner === undefined) return [...timeline.withdrawn.filter(({ fact }) => fact.kind === 'joiner'), ...counted];
  const isCorrection = ({ fact, at }: Entry): boolean => fact.feed === null && at < joiner.at;
  return [
    ...counted.filter((entry) => entry.at <= joiner.at && !isCorrection(entry)),
    ...counted.filter(isCorrection),
    ...counted.filter(({ at }) => at > joiner.at),
  ];
}

function nameFrom({ first_name, last_name }: Attributes): string | null {
  return (
    [first_name, last_name]
      .filter((part) => typeof part === 'string')
      .join(' ')
      .trim() || null
  );
}

/** @param isFree whether an email address is nobody else's */
export function particularsAt(timeline: Timeline, asOf: Instant, isFree: (email: string) => boolean): Particulars {
  let attributes = NONE;
  let profile = EMPTY_PROFILE;
  const history = patchesAt(timeline, asOf).map(({ fact, at }) => {
    const { email } = fact.profile;
    profile = { ...profile, ...fact.profile, ...(email && !isFree(email) && { email: profile.email }) };
    attributes = patched(attributes, fact);
    return { at, attributes };
  });
  return { attributes, history, profile: { ...profile, displayName: profile.displayName ?? nameFrom(attributes) } };
}
