import { Column, Entity, PrimaryColumn } from 'typeorm';
import { decisions, type RecordedDecision } from '@tenure/lifecycle/contract';
import { TenantRow, type Writable } from '@tenure/platform/database';
import { projection } from '@tenure/platform/event-store';
import { present, recordSpan } from '@tenure/platform/runtime';
import { RulesCache } from '@tenure/policies/contract';
import { settleDepartures } from '../assets/settle-assets';
import { logCommands, type Unnamed } from '../commands/command-log';
import { lockAccounts } from '../deliveries/delivery';
import { queueChanges } from '../deliveries/queue';
import { trackOffboardings } from '../offboarding/offboarding';
import { commandsBetween, desiredAccounts, type DesiredAccounts } from './desired-accounts';
import { forgetInProvisioning } from './forget';

@Entity('desired_accounts')
export class DesiredAccountsRow extends TenantRow {
  @PrimaryColumn('uuid') user_id!: string;
  @Column('integer') revision!: number;
  @Column('jsonb') desired!: DesiredAccounts;
}

/** What some decisions did to one person's accounts. */
export interface AccountsChange {
  before: DesiredAccounts | undefined;
  after: DesiredAccounts;
  decisions: RecordedDecision[];
  commands: Unnamed[];
  traceparent: string | null;
}

const rules = new RulesCache();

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
    const { entitlements } = await rules.current(tx);
    const byUser = Map.groupBy(events, ({ streamId }) => streamId);
    const stored = new Map(
      (await tx.findAll(DesiredAccountsRow, 'user_id', [...byUser.keys()])).map((row) => [row.user_id, row]),
    );
    const rows: Writable<DesiredAccountsRow>[] = [];
    const changes: AccountsChange[] = [];
    for (const [userId, own] of byUser) {
      const { revision = 0, desired: before } = stored.get(userId) ?? {};
      const unseen = own.filter((event) => event.revision > revision);
      const last = unseen.at(-1);
      if (last === undefined) continue;
      const desired = present(
        unseen.reduce((was: DesiredAccounts | undefined, event) => desiredAccounts(was, event, entitlements), before),
        'the accounts',
      );
      rows.push({ user_id: userId, revision: last.revision, desired });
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
    await queueChanges(tx, changes);
    await trackOffboardings(tx, changes);
    if (mode === 'rebuild') return;
    await settleDepartures(tx, journal, events);
    await forgetInProvisioning(
      tx,
      changes.flatMap(({ after }) => (after.erased ? after.user.id : [])),
    );
  },
});
