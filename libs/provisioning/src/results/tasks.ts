import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { AccountState, DesiredAccount } from '@tenure/connectors/contract';
import { Optional, TenantRow, Transaction } from '@tenure/platform/database';
import { derivedId, isoTime, newId, present, unique, type Actor } from '@tenure/platform/runtime';
import { compareText, sameJson } from '@tenure/rules';
import { ConnectorRow } from '../connectors/connector.resource';
import { queueMail } from '../mail/outbox';

export const TASK_STATUSES = ['open', 'confirmed', 'superseded'] as const;

/** A change that the application's owner makes by hand. It states the whole account, so it replaces any open one. */
@Entity('provisioning_tasks')
@Index('provisioning_tasks_by_user', ['tenant_id', 'user_id'])
export class ProvisioningTask extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid') connector_id!: string;
  @Column('uuid') application_id!: string;
  @Column('uuid') user_id!: string;
  @Column('integer') sequence!: number;
  @Column('text') account!: AccountState;
  @Column('text', { array: true }) entitlements!: string[];
  @Column('text', { array: true }) removed!: string[];
  @Column('text') status!: (typeof TASK_STATUSES)[number];
  @Optional('jsonb') confirmed_by!: Actor | null;
  @Optional('timestamptz') confirmed_at!: string | null;
  @Column('timestamptz') created_at!: string;
}

/** One mail an hour at most, however many tasks there are. */
async function tellOwner(tx: Transaction, applicationId: string): Promise<void> {
  const [owner] = await tx.sql<{ id: string; name: string }>(
    'SELECT coalesce(owner_id, (SELECT owner_id FROM tenants)) AS id, name FROM applications WHERE id = $1',
    [applicationId],
  );
  const id = derivedId('tasks', applicationId, isoTime(Date.now()).slice(0, 13));
  if (owner !== undefined)
    await queueMail(tx, [{ id, kind: 'task', user_id: owner.id, values: { application: owner.name } }]);
}

export async function openTask(
  tx: Transaction,
  connector: ConnectorRow,
  { user, sequence, state, hold, revoke }: DesiredAccount,
): Promise<void> {
  const application_id = present(connector.application_id, "a manual connector's application");
  const own = (await tx.findAll(ProvisioningTask, 'user_id', [user.id])).filter(
    ({ connector_id }) => connector_id === connector.id,
  );
  const last = own.sort((a, b) => compareText(a.id, b.id)).at(-1);
  const entitlements = hold.map(({ key }) => key);
  if (last?.account === state && sameJson(last.entitlements, entitlements) && last.status === 'open') {
    return tx.upsert(ProvisioningTask, [{ ...last, sequence }]);
  }
  const open = own.filter(({ status }) => status === 'open');
  const removed = unique([...open.flatMap((task) => task.removed), ...revoke]).filter(
    (key) => !entitlements.includes(key),
  );
  await tx.upsert(ProvisioningTask, [
    ...open.map((task) => ({ ...task, status: 'superseded' as const })),
    {
      id: newId(),
      connector_id: connector.id,
      application_id,
      user_id: user.id,
      sequence,
      account: state,
      entitlements,
      removed,
      status: 'open',
      confirmed_by: null,
      confirmed_at: null,
      created_at: isoTime(Date.now()),
    },
  ]);
  await tellOwner(tx, application_id);
}
