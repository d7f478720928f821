import { TenantRow, type Transaction } from '@tenure/platform/database';
import { present } from '@tenure/platform/runtime';
import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { ProvisioningCommand } from './provisioning-command';

export const COMMANDS_CHANNEL = 'tenure_commands';

/** What has been commanded. It is a record, not a read model: a rebuild neither empties it nor adds to it. */
@Entity('provisioning_commands')
export class CommandRow extends TenantRow {
  /** Gapless within the tenant. */
  @PrimaryColumn('bigint') position!: string;
  @Column('uuid') user_id!: string;
  @Column('text') command!: string;
}

@Entity('command_logs')
export class CommandLogRow extends TenantRow {
  @Column('bigint') last_position!: string;
  @Column('bigint') published_position!: string;
}

export async function logCommands(tx: Transaction, commands: ProvisioningCommand[]): Promise<void> {
  if (commands.length === 0) return;
  const [log] = await tx.sql<CommandLogRow>(
    `INSERT INTO command_logs (tenant_id, last_position, published_position) VALUES ($1, $2, 0)
     ON CONFLICT (tenant_id) DO UPDATE SET last_position = command_logs.last_position + $2
     RETURNING last_position, pg_notify('${COMMANDS_CHANNEL}', '')`,
    [tx.tenantId, commands.length],
  );
  const first = Number(present(log, 'the command log').last_position) - commands.length + 1;
  await tx.insert(
    CommandRow,
    commands.map((command, index) => ({
      position: String(first + index),
      user_id: command.user.id,
      command: JSON.stringify(command),
    })),
  );
}

export async function commandsAfter(
  tx: Transaction,
  after: string,
  limit: number,
): Promise<{ items: ProvisioningCommand[]; next: string }> {
  const rows = await tx.sql<CommandRow>(
    'SELECT position, command FROM provisioning_commands WHERE position > $1 ORDER BY position LIMIT $2',
    [after, limit],
  );
  return {
    items: rows.map(({ command }) => JSON.parse(command) as ProvisioningCommand),
    next: rows.at(-1)?.position ?? after,
  };
}
