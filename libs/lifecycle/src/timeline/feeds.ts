import { unique, type Instant } from '@tenure/platform/runtime';
import { isDue, type Timeline } from './timeline';

/** The feed has let the person go, and another has hired them since. */
export function isReleasedBy(feed: string, { entries }: Timeline, asOf: Instant): boolean {
  const word = entries.findLast(
    (entry) => entry.fact.feed === feed && ['joiner', 'leaver'].includes(entry.fact.kind) && isDue(entry, asOf),
  );
  return (
    word?.fact.kind === 'leaver' &&
    entries.some(
      (entry) =>
        entry.fact.kind === 'joiner' &&
        entry.fact.feed !== null &&
        !entry.fact.repeats &&
        entry.at >= word.at &&
        isDue(entry, asOf),
    )
  );
}

/** Those whose person this is, and who therefore make a leaver of them by leaving them out. */
export function feedsOf(timeline: Timeline, asOf: Instant): string[] {
  const feeds = unique(timeline.entries.flatMap(({ fact }) => fact.feed ?? []));
  return feeds.length < 2 ? feeds : feeds.filter((feed) => !isReleasedBy(feed, timeline, asOf));
}
