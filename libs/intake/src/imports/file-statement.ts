import { USUAL_POWERS, type Statement } from '@tenure/lifecycle/contract';
import { DAY, isoTime, type FieldError } from '@tenure/platform/runtime';
import { readHrEvent } from '../hr-events/read-hr-event';
import type { FilePerson } from '../hr-files/file-rows';

const PAST_END = 'The termination date has passed, so this person leaves although their status says otherwise.';
const FUTURE_END = 'The termination date is still to come, so this person keeps their access until then.';
const STANDINGS = { active: 'present', upcoming: 'listed', suspended: 'paused', terminated: 'gone' } as const;

/** A row is checked as the HR event that it amounts to, so that a leaver counts here too without its bad details. */
export function readFilePerson(
  person: FilePerson,
  source: string,
): { statement: Statement; warnings: string[] } | { errors: FieldError[] } {
  const { person_id, hire_date: start, termination_date: end, status, attributes, reason } = person;
  const ends = typeof end === 'string' && end >= (start ?? '');
  const read = readHrEvent({
    id: 'row',
    source,
    type: status === 'terminated' || ends ? 'leaver' : 'mover',
    person_id,
    attributes,
    reason,
  });
  if ('errors' in read) return read;
  const { event } = read;
  const contradicts = ends && status !== undefined && status !== 'terminated' && end < isoTime(Date.now() - 2 * DAY);
  return {
    warnings: [
      ...read.warnings,
      ...(contradicts ? [PAST_END] : []),
      ...(ends && status === 'terminated' && end > isoTime(Date.now() + DAY) ? [FUTURE_END] : []),
    ],
    statement: {
      feed: source,
      channel: 'import',
      powers: USUAL_POWERS,
      externalId: event.personId,
      attributes: event.attributes,
      profile: event.profile,
      standing: status === undefined ? 'listed' : STANDINGS[status],
      start,
      end,
      reason: event.reason,
    },
  };
}
