import { decisions } from '@tenure/lifecycle/contract';
import { TenantRow, type Writable } from '@tenure/platform/database';
import { projection } from '@tenure/platform/event-store';
import { RulesCache } from '@tenure/policies/contract';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import { logCommands } from '../commands/command-log';
import type { ProvisioningCommand } from '../commands/provisioning-command';
import { commandsBetween, desiredAccounts, type DesiredAccounts } from './desired-accounts';

@Entity('desired_accounts')
export class DesiredAccountsRow extends TenantRow {
  @PrimaryColumn('uuid') user_id!: string;
  @Column('integer') revision!: number;
  @Column('jsonb') desired!: DesiredAccounts;
}

const rules = new RulesCache();

export const accountsProjection = projection({
  name: 'accounts',
  kind: decisions,
  runs: 'bus',
  needsPersonal: true,
  tables: [DesiredAccountsRow],
  async apply(tx, events, mode) {
    const { entitlements } = await rules.current(tx);
    const byUser = Map.groupBy(events, ({ streamId }) => streamId);
    const stored = new Map(
      (await tx.findAll(DesiredAccountsRow, 'user_id', [...byUser.keys()])).map((row) => [row.user_id, row]),
    );
    const rows: Writable<DesiredAccountsRow>[] = [];
    const commands: ProvisioningCommand[] = [];
    for (const [userId, own] of byUser) {
      const { revision = 0, desired: before } = stored.get(userId) ?? {};
      const unseen = own.filter((event) => event.revision > revision);
      const last = unseen.at(-1);
      if (last === undefined) continue;
      const desired = desiredAccounts(before, unseen, entitlements);
      rows.push({ user_id: userId, revision: last.revision, desired });
      if (mode === 'live') commands.push(...commandsBetween(before, desired, unseen, entitlements));
    }
    await tx.upsert(DesiredAccountsRow, rows);
    await logCommands(tx, commands);
  },
});
