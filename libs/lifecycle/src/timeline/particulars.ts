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

export function withoutEmail(fact: Fact): Fact {
  const { email: _own, ...profile } = fact.profile;
  const { email: _attribute, ...attributes } = fact.attributes;
  return { ...fact, profile, attributes };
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
  let attributes: Attributes = {};
  let profile = EMPTY_PROFILE;
  const history = patchesAt(timeline, asOf).map(({ fact: given, at }) => {
    const fact = given.profile.email && !isFree(given.profile.email) ? withoutEmail(given) : given;
    profile = { ...profile, ...fact.profile };
    attributes = mergePatch(attributes, fact.attributes);
    return { at, attributes };
  });
  return { attributes, history, profile: { ...profile, displayName: profile.displayName ?? nameFrom(attributes) } };
}
