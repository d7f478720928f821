import { decisions, type RecordedDecision } from '@tenure/lifecycle/contract';
import type { Writable } from '@tenure/platform/database';
import { projection } from '@tenure/platform/event-store';
import { present, recordSpan, SYSTEM_ACTOR } from '@tenure/platform/runtime';
import { settleDepartures } from '../assets/settle-assets';
import { logCommands } from '../commands/command-log';
import { lockAccounts } from '../deliveries/delivery';
import { queueChanges } from '../deliveries/queue-changes';
import { markAdoptions } from '../inventory/mark-adoptions';
import { catalogueOf } from '../inventory/target';
import { trackOffboardings } from '../offboarding/track-offboardings';
import {
  commandsBetween,
  desiredAccounts,
  DesiredAccountsRow,
  type AccountsChange,
  type DesiredAccounts,
} from './desired-accounts';
import { forgetInProvisioning } from './forget';
import { formerValuesAfter } from './former-values';

/** From the decision until its accounts have been commanded. */
function traceOf(decided: RecordedDecision[]): string | null {
  const last = decided.findLast(({ data }) => data.traceparent !== undefined);
  return (last && recordSpan('command accounts', last.data.traceparent, Date.parse(last.recordedAt), {})) ?? null;
}

export const accountsProjection = projection({
  name: 'accounts',
  kind: decisions,
  runs: 'bus',
  needsPersonal: ({ accessOnly }) => accessOnly !== true,
  urgent: true,
  tables: [DesiredAccountsRow],
  async apply(tx, events, mode, journal) {
    await lockAccounts(tx);
    const author = { tx, journal, actor: SYSTEM_ACTOR };
    const entitlements = await catalogueOf(tx);
    const byUser = Map.groupBy(events, ({ streamId }) => streamId);
    const stored = new Map(
      (await tx.findAll(DesiredAccountsRow, 'user_id', [...byUser.keys()])).map((row) => [row.user_id, row]),
    );
    const rows: Writable<DesiredAccountsRow>[] = [];
    const changes: AccountsChange[] = [];
    for (const [userId, own] of byUser) {
      const { revision = 0, desired: before, former = {} } = stored.get(userId) ?? {};
      const unseen = own.filter((event) => event.revision > revision);
      const last = unseen.at(-1);
      if (last === undefined) continue;
      const desired = present(
        unseen.reduce((was: DesiredAccounts | undefined, event) => desiredAccounts(was, event, entitlements), before),
        'the accounts',
      );
      rows.push({
        user_id: userId,
        revision: last.revision,
        desired,
        former: former && formerValuesAfter(former, before?.user, unseen),
      });
      if (mode === 'live')
        changes.push({
          before,
          after: desired,
          decisions: unseen,
          commands: commandsBetween(before, desired, unseen, entitlements),
          traceparent: traceOf(unseen),
        });
    }
    await tx.upsert(DesiredAccountsRow, rows);
    await logCommands(
      tx,
      changes.map(({ commands }) => commands),
    );
    await markAdoptions(author, changes);
    await queueChanges(tx, changes);
    await trackOffboardings(author, changes);
    if (mode === 'rebuild') return;
    await settleDepartures(tx, journal, events);
    await forgetInProvisioning(
      author,
      changes.flatMap(({ after }) => (after.erased ? after.user.id : [])),
    );
  },
});
