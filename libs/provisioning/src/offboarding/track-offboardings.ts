import type { Writable } from '@tenure/platform/database';
import type { Author } from '@tenure/platform/event-store';
import { isoTime, MINUTE, present } from '@tenure/platform/runtime';
import { readSettings } from '@tenure/policies/contract';
import { hasGone } from '@tenure/rules';
import type { AccountsChange } from '../accounts/desired-accounts';
import { departureIn, Offboarding, openOffboardings } from './offboarding';
import { reviewOffboardings } from './review-offboardings';

export async function trackOffboardings(author: Author, changes: AccountsChange[]): Promise<void> {
  const { tx } = author;
  const concerned = changes.filter(({ before, after }) => hasGone(after.state) || hasGone(before?.state ?? null));
  if (concerned.length === 0) return;
  const { offboarding_deadline_minutes: minutes } = await readSettings(tx);
  const userIds = concerned.map(({ after }) => after.user.id);
  const open = new Map((await openOffboardings(tx, userIds)).map((row) => [row.user_id, row]));
  const rows = concerned.flatMap(({ before, after, decisions }): Writable<Offboarding>[] => {
    const {
      data: { breaks },
      recordedAt,
    } = present(decisions.at(-1), 'a decision');
    const [earlier, departure] = [open.get(after.user.id), departureIn(before, after, decisions)];
    const goesOn = hasGone(after.state) && departure === undefined;
    const kept = earlier === undefined ? [] : [goesOn ? { ...earlier, breaks } : { ...earlier, ended_at: recordedAt }];
    if (departure === undefined) return kept;
    const {
      data: { id, category = null },
      recordedAt: started_at,
    } = departure;
    const deadline = isoTime(Date.parse(started_at) + minutes * MINUTE);
    return [
      ...kept,
      {
        id,
        user_id: after.user.id,
        breaks,
        reason_category: category,
        started_at,
        deadline,
        verified_at: null,
        first_verified_at: null,
        failing: false,
        alerted: false,
        ended_at: null,
      },
    ];
  });
  await tx.upsert(Offboarding, rows);
  await reviewOffboardings(author, userIds);
}
