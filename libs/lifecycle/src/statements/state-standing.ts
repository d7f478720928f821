import { hasGone } from '@tenure/rules';
import { employmentAt } from '../timeline/employment';
import type { Fact } from '../timeline/fact';
import { isEmployed } from '../timeline/states';
import type { Entry } from '../timeline/timeline';
import { Draft } from './draft';
import { ABSENT_REASON, type Statement } from './statement';

const WARNINGS = {
  hiredSince: 'Another source has hired this person since this one first said that they had gone, so they stay.',
  staysGone: 'This person has left, and being listed does not undo that. A later hire date would.',
};

/** The feed's last word on whether the person is there. */
function lastWord(draft: Draft): Entry | undefined {
  return draft.own('joiner', 'leaver').findLast((entry) => draft.isDue(entry));
}

function isHiredSince(draft: Draft, word: Entry): boolean {
  return draft.timeline.entries.some(
    (entry) =>
      entry.fact.kind === 'joiner' &&
      entry.fact.feed !== null &&
      !entry.fact.repeats &&
      entry.at > word.at &&
      draft.isDue(entry),
  );
}

function leave(draft: Draft, inferred: boolean): void {
  const { powers, reason } = draft.statement;
  const word = lastWord(draft);
  const repeat = word?.fact.kind === 'leaver';
  if (draft.state === 'pending') {
    const joiner = draft.own('joiner').findLast(({ fact }) => fact.stated === true || !inferred);
    if (joiner !== undefined) draft.say('cancel', { replaces: joiner.fact.id, reason });
    return;
  }
  if (isEmployed(draft.state) && repeat && !powers.insists && isHiredSince(draft, word)) {
    draft.warnings.push(WARNINGS.hiredSince);
    return;
  }
  // For someone who has gone already, it is what lets the feed's next word be a rehire rather than a repeat.
  if (isEmployed(draft.state) || (!repeat && !inferred && powers.rehire === 'always')) draft.say('leaver', { reason });
  if (powers.archive && draft.state !== 'archived') draft.say('archival', { reason });
}

/** Whether the person would be employed, were it not for the endings that this feed may take back. */
function mayRehire(draft: Draft): boolean {
  const { rehire } = draft.statement.powers;
  const yields = (entry: Entry): boolean => {
    const { kind, feed, stated = false } = entry.fact;
    if (kind !== 'leaver' && kind !== 'archival') return false;
    return (draft.isOwn(entry) && stated) || (rehire === 'always' && (kind === 'archival' || feed === null));
  };
  const entries = draft.timeline.entries.filter((entry) => !yields(entry));
  return rehire !== 'never' && isEmployed(employmentAt({ ...draft.timeline, entries }, draft.now).state);
}

/** A file that lacks the column in which an ending was stated does not take it back. */
function contradicts({ standing, end }: Statement, leaver: Fact): boolean {
  if (leaver.dated) return end !== undefined;
  return standing !== 'listed' || leaver.reason === ABSENT_REASON;
}

function comeBack(draft: Draft): void {
  const word = lastWord(draft);
  if (word?.fact.kind === 'leaver' && word.fact.stated && contradicts(draft.statement, word.fact)) {
    if (isEmployed(draft.state)) draft.say('joiner', { repeats: true });
    else if (!draft.own('joiner').some((entry) => !draft.isDue(entry)) && mayRehire(draft)) draft.say('joiner');
  }
  const coming = draft.own('joiner').some((entry) => !draft.isDue(entry));
  if (hasGone(draft.state) && !coming) draft.warnings.push(WARNINGS.staysGone);
}

/** A feed ends only a suspension that is its own. One that changes nothing is marked as a repeat. */
function pause(draft: Draft, paused: boolean): void {
  const { lastBreakAt } = employmentAt(draft.timeline, draft.now);
  const last = draft.own('suspension', 'resumption').findLast(({ at }) => at > (lastBreakAt ?? -Infinity));
  if (hasGone(draft.state) || (last?.fact.kind === 'suspension') === paused) return;
  const inForce = draft.timeline.entries.findLast(
    ({ fact }) => ['suspension', 'resumption'].includes(fact.kind) && !fact.repeats,
  );
  const counts = paused ? draft.state !== 'suspended' : inForce === last;
  draft.say(paused ? 'suspension' : 'resumption', counts ? {} : { repeats: true });
}

export function stateStanding(draft: Draft, standing: Statement['standing']): void {
  if (standing === null) return;
  if (standing === 'gone' || standing === 'absent') {
    leave(draft, standing === 'absent');
  } else {
    comeBack(draft);
    if (standing !== 'listed') pause(draft, standing === 'paused');
  }
}
