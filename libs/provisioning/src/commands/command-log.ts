import { Column, Entity, PrimaryColumn } from 'typeorm';
import { TenantRow, type Transaction } from '@tenure/platform/database';
import { derivedId, present } from '@tenure/platform/runtime';
import type { ProvisioningCommand } from './provisioning-command';

export const COMMANDS_CHANNEL = 'tenure_commands';

type Own = Pick<ProvisioningCommand, 'application_id' | 'account' | 'entitlements' | 'removed'> & { added?: string[] };

/** One change's commands, which share all else. `added` is left out where it is all of the entitlements. */
type Packed = Omit<Unnamed, keyof Own | 'tenant_id'> & { accounts: Own[] };

/** A command's id follows from the rest, so it is worked out only for those who read it. */
export type Unnamed = Omit<ProvisioningCommand, 'id'>;

function pack(commands: Unnamed[]): Packed {
  const { user, user_state, identity_type, sequence, lifecycle_event_id, created_at } = present(
    commands[0],
    'a command',
  );
  const accounts = commands.map(({ application_id, account, entitlements, added, removed }) => ({
    application_id,
    account,
    entitlements,
    removed,
    added: added.length === entitlements.length ? undefined : added,
  }));
  return { user, user_state, identity_type, sequence, lifecycle_event_id, created_at, accounts };
}

function unpack({ tenant_id, commands }: CommandRow): ProvisioningCommand[] {
  const { accounts, ...shared } = JSON.parse(commands) as Packed;
  return accounts.map((own) => ({
    id: derivedId(shared.user.id, own.application_id, String(shared.sequence)),
    tenant_id,
    ...shared,
    ...own,
    added: own.added ?? own.entitlements.map(({ id }) => id),
  }));
}

/** What has been commanded, a row for each change to a person. It is a record, not a read model: a rebuild neither empties it nor adds to it. */
@Entity('provisioning_commands')
export class CommandRow extends TenantRow {
  /** That of its last command. Commands' positions are gapless within the tenant. */
  @PrimaryColumn('bigint') position!: string;
  @Column('uuid') user_id!: string;
  /** A `Packed`. */
  @Column('text') commands!: string;
}

@Entity('command_logs')
export class CommandLogRow extends TenantRow {
  @Column('bigint') last_position!: string;
  @Column('bigint') published_position!: string;
}

/** @param changes each person's commands */
export async function logCommands(tx: Transaction, changes: Unnamed[][]): Promise<void> {
  const count = changes.reduce((sum, { length }) => sum + length, 0);
  if (count === 0) return;
  const [log] = await tx.prepared<CommandLogRow>(
    `INSERT INTO command_logs (tenant_id, last_position, published_position) VALUES ($1, $2, 0)
     ON CONFLICT (tenant_id) DO UPDATE SET last_position = command_logs.last_position + $2
     RETURNING last_position, pg_notify('${COMMANDS_CHANNEL}', '')`,
    [tx.tenantId, count],
  );
  let position = Number(present(log, 'the command log').last_position) - count;
  await tx.insert(
    CommandRow,
    changes.flatMap((own) =>
      own[0] === undefined
        ? []
        : { position: String((position += own.length)), user_id: own[0].user.id, commands: JSON.stringify(pack(own)) },
    ),
  );
}

export async function commandsAfter(
  tx: Transaction,
  after: string,
  limit: number,
): Promise<{ items: ProvisioningCommand[]; next: string }> {
  const rows = await tx.sql<CommandRow>(
    'SELECT * FROM provisioning_commands WHERE position > $1 ORDER BY position LIMIT $2',
    [after, limit],
  );
  const items: ProvisioningCommand[] = [];
  for (const row of rows)
    if (items.length < limit) items.push(...unpack(row).slice(Number(after) - Number(row.position)));
  const page = items.slice(0, limit);
  return { items: page, next: String(Number(after) + page.length) };
}
