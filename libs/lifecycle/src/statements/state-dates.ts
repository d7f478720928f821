import { DAY } from '@tenure/platform/runtime';
import { mergePatch } from '@tenure/rules';
import { isEmployed } from '../timeline/states';
import { firstJoiner, type Entry } from '../timeline/timeline';
import { Draft } from './draft';
import { withoutNulls } from './state-particulars';
import type { Statement } from './statement';

/** A start can be put off for someone who has only just begun. For anyone else a date in the future is a mistake. */
const JUST_BEGUN = 30 * DAY;

const FUTURE_START = 'The hire date lies in the future, though this person has been here for long. It is ignored.';

function lastStart(draft: Draft): Entry | undefined {
  return draft.own('joiner').findLast(({ fact }) => fact.when.type !== 'receipt');
}

/** A first joiner, a rehire, or the correction of a start date. */
export function stateStart(draft: Draft): void {
  const { start, end, standing, reason, attributes, profile } = draft.statement;
  if (firstJoiner(draft.timeline) === undefined) {
    const when = start === undefined ? ({ when: { type: 'origin' } } as const) : draft.on(start);
    draft.say('joiner', { ...when, attributes: mergePatch({}, attributes), profile: withoutNulls(profile) });
    return;
  }
  if (start === undefined) return;
  const { said, at } = draft.find('joiner', start);
  const ending = typeof end === 'string' ? draft.find('leaver', end) : null;
  if (said !== undefined) {
    // The row is back to an earlier spell, and says that this has ended: the rehire is off.
    for (const later of draft.own('joiner').filter((entry) => entry.at > at && entry.fact.dated && entry.fact.stated)) {
      if (ending === null ? standing === 'gone' : ending.at <= later.at)
        draft.say('cancel', { replaces: later.fact.id, reason });
    }
    return;
  }
  const earlier = lastStart(draft);
  if (end && ending && ending.said === undefined && ending.at > (earlier?.at ?? Infinity) && ending.at <= at)
    draft.say('leaver', { ...draft.on(end), reason });
  const leftBetween = draft.timeline.entries.some(
    (entry) => entry.fact.kind === 'leaver' && entry.at > (earlier?.at ?? Infinity) && entry.at <= at,
  );
  if (earlier === undefined || leftBetween) {
    draft.say('joiner', draft.on(start));
  } else if (at > draft.now && isEmployed(draft.state) && earlier.at < draft.now - JUST_BEGUN) {
    draft.warnings.push(FUTURE_START);
  } else {
    const { id, attributes: then, profile: own } = earlier.fact;
    draft.say('joiner', { ...draft.on(start), replaces: id, attributes: then, profile: own });
  }
}

/** The dated leaver that ends the feed's latest spell of employment. */
function lastEnd(draft: Draft): Entry | undefined {
  const last = draft
    .own('joiner', 'leaver')
    .findLast(({ fact }) => fact.kind === 'joiner' || fact.when.type !== 'receipt');
  return last?.fact.kind === 'leaver' ? last : undefined;
}

/**
 * Sets, corrects or withdraws the last day.
 * @returns the standing that is left to act on, since a date counts above a status
 */
export function stateEnd(draft: Draft): Statement['standing'] {
  const { start, end, standing, reason } = draft.statement;
  if (end === undefined) return standing;
  const earlier = lastEnd(draft);
  const found = end === null ? null : draft.find('leaver', end);
  // Many systems leave the last termination date on a rehire's row.
  if (end === null || found === null || (start !== undefined && found.at <= draft.find('joiner', start).at)) {
    if (earlier?.fact.stated && !draft.isDue(earlier)) draft.say('cancel', { replaces: earlier.fact.id });
    return standing;
  }
  // Putting off an end that has come would bring back all that the person had. That takes a rehire.
  const corrects =
    earlier !== undefined &&
    earlier !== found.said &&
    !(draft.isDue(earlier) && (found.at > draft.now || found.said !== undefined));
  if (found.said === undefined)
    draft.say('leaver', { ...draft.on(end), reason, ...(corrects && { replaces: earlier.fact.id }) });
  else if (corrects && earlier.fact.stated) draft.say('cancel', { replaces: earlier.fact.id });
  if (found.at > draft.now) return standing === 'gone' && draft.state !== 'pending' ? null : standing;

  // A date that lies before the feed's own undated rehire would end nothing.
  return draft.own('joiner').some(({ at, fact }) => at > found.at && fact.when.type === 'receipt') ? 'gone' : null;
}
