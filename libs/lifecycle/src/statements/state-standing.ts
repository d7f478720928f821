import { hasGone } from '@tenure/rules';
import { employmentAt } from '../timeline/employment';
import type { Fact } from '../timeline/fact';
import { isReleasedBy } from '../timeline/feeds';
import { isEmployed } from '../timeline/states';
import { firstJoiner, type Entry } from '../timeline/timeline';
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

function leave(draft: Draft, inferred: boolean): void {
  const { powers, reason } = draft.statement;
  const repeat = lastWord(draft)?.fact.kind === 'leaver';
  const wasPending = draft.state === 'pending';
  if (wasPending || inferred) {
    const coming = draft
      .own('joiner')
      .filter((entry) => !draft.isDue(entry) && (entry.fact.stated === true || !inferred));
    for (const { fact } of coming) draft.say('cancel', { replaces: fact.id, reason });
  }
  if (wasPending) {
    const start = firstJoiner(draft.timeline);
    if (start !== undefined && powers.insists) draft.say('leaver', { reason, barsJoinersUntil: start.at });
    return;
  }
  if (isEmployed(draft.state) && !powers.insists && isReleasedBy(draft.statement.feed, draft.timeline, draft.now)) {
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
    const retracted = draft.timeline.entries.some(
      (other) => other.fact.feed === feed && other.fact.repeats && other.fact.kind === 'joiner' && other.at > entry.at,
    );
    return (
      (stated && (draft.isOwn(entry) || retracted)) || (rehire === 'always' && (kind === 'archival' || feed === null))
    );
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
  const coming = draft.own('joiner').some((entry) => !draft.isDue(entry));
  const word = lastWord(draft);
  if (word?.fact.kind === 'leaver' && word.fact.stated && contradicts(draft.statement, word.fact)) {
    // One that cannot be acted on goes on record, so that this feed's leaver no longer stands in another's way.
    if (word.fact.barsJoinersUntil !== undefined) draft.say('cancel', { replaces: word.fact.id });
    else if (isEmployed(draft.state)) draft.say('joiner', { repeats: true });
    else if (!coming) draft.say('joiner', mayRehire(draft) ? {} : { repeats: true });
  }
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
