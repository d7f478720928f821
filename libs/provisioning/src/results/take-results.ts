import type { Writable } from '@tenure/platform/database';
import { recordNotes, type Author } from '@tenure/platform/event-store';
import { checkInput, Choice, Id, Integer, Note } from '@tenure/platform/http';
import { describeFields, isoTime, unique } from '@tenure/platform/runtime';
import { hasGone } from '@tenure/rules';
import { DesiredAccountsRow } from '../accounts/desired-accounts';
import { lockAccounts } from '../deliveries/delivery';
import { reviewOffboardings } from '../offboarding/review-offboardings';
import { AccountReport } from './account-reports';

export class ResultInput {
  @Id() user_id!: string;
  @Id() application_id!: string;
  @Integer(1, 2 ** 31 - 1, { description: "The command's." }) sequence!: number;
  @Choice(['applied', 'failed'], { description: 'applied says that the account has been seen to be as commanded.' })
  status!: AccountReport['status'];
  @Note() error?: string | null;
}

/** @returns for each, why it cannot be used, or null */
export async function takeResults({ tx, journal, actor }: Author, given: unknown[]): Promise<(string | null)[]> {
  await lockAccounts(tx);
  const read = given.map((raw) => checkInput(ResultInput, raw, { name: 'result', unknownFields: 'ignore' }));
  const userIds = unique(read.flatMap(({ input, errors }) => (errors.length === 0 ? input.user_id : [])));
  const people = new Map((await tx.findAll(DesiredAccountsRow, 'user_id', userIds)).map((row) => [row.user_id, row]));
  const reports = new Map<string, Writable<AccountReport>>();
  const refusals = read.map(({ input: { user_id, application_id, sequence, status, error = null }, errors }) => {
    if (errors.length > 0) return describeFields(errors);
    const person = people.get(user_id);
    if (person?.desired.accounts[application_id] === undefined || sequence > person.revision)
      return 'No such command has been sent.';
    const key = `${user_id} ${application_id}`;
    if (sequence >= (reports.get(key)?.sequence ?? 0))
      reports.set(key, {
        user_id,
        application_id,
        sequence,
        status,
        error: person.desired.erased ? null : error,
        actor,
        reported_at: isoTime(Date.now()),
      });
    return null;
  });
  await tx.upsert(AccountReport, [...reports.values()], { when: 'account_reports.sequence <= excluded.sequence' });
  await recordNotes(
    tx,
    journal,
    [...reports.values()].map(({ user_id, application_id, sequence, status }) => ({
      action: `provisioning.reported-${status}`,
      actor,
      subjectId: user_id,
      details: { application_id, sequence },
    })),
  );
  await reviewOffboardings(
    { tx, journal, actor },
    userIds.filter((id) => hasGone(people.get(id)?.desired.state ?? null)),
  );
  return refusals;
}
