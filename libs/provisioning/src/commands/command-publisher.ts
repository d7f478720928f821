import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Bus, type OutgoingRecord, type PublicTopics } from '@tenure/platform/bus';
import { Database, TenantWork } from '@tenure/platform/database';
import { Loop, SECOND } from '@tenure/platform/runtime';
import { COMMANDS_CHANNEL, commandsAfter, type CommandLogRow } from './command-log';
import type { ProvisioningCommand } from './provisioning-command';

/** A CloudEvent in binary mode. */
function recordOf(command: ProvisioningCommand): OutgoingRecord {
  return {
    key: command.user.id,
    value: JSON.stringify(command),
    headers: {
      'content-type': 'application/json',
      ce_specversion: '1.0',
      ce_id: command.id,
      ce_source: `/tenants/${command.tenant_id}`,
      ce_type: 'tenure.provisioning-command.v1',
      ce_subject: command.user.id,
      ce_time: command.created_at,
    },
  };
}

/** Copies each tenant's command log to its topic, at least once. */
@Injectable()
export class CommandPublisher implements OnApplicationBootstrap, OnModuleDestroy {
  private loop: Loop | null = null;
  /** By tenant, what has been sent since the positions were last written. Writing them each time would be in every command's way. */
  private readonly sent = new Map<string, string>();
  private keptAt = 0;
  private readonly tenants: TenantWork;

  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
  ) {
    this.tenants = new TenantWork(database, 'command publisher');
  }

  onApplicationBootstrap(): void {
    const { topics } = this.bus;
    if (topics === null) return;
    this.loop = new Loop('command publisher', () => this.round(topics)).start();
    this.database.session.listen(COMMANDS_CHANNEL, () => this.loop?.wake());
  }

  async onModuleDestroy(): Promise<void> {
    await this.loop?.stop();
    await this.keepPositions().catch(() => undefined);
  }

  private async round(topics: PublicTopics): Promise<number> {
    if (!(await this.database.session.leads('command publisher'))) return SECOND;
    if (Date.now() > this.keptAt + SECOND) await this.keepPositions();
    const logs = await this.database.worker.sql<CommandLogRow>(
      'SELECT * FROM command_logs WHERE published_position < last_position',
    );
    const behind = logs
      .map((log) => ({ ...log, published_position: this.sent.get(log.tenant_id) ?? log.published_position }))
      .filter((log) => Number(log.published_position) < Number(log.last_position));
    let hasMore = false;
    for (const log of behind) {
      const published = await this.tenants.run(log.tenant_id, () => this.publish(topics, log));
      hasMore ||= published && Number(this.sent.get(log.tenant_id)) < Number(log.last_position);
    }
    if (hasMore) return 0;
    return this.sent.size > 0 || behind.length > 0 ? SECOND : 5 * SECOND;
  }

  private async publish(topics: PublicTopics, { tenant_id, published_position }: CommandLogRow): Promise<void> {
    const { items, next } = await this.database.read(tenant_id, (tx) => commandsAfter(tx, published_position, 2000));
    if (next === published_position) throw new Error(`The commands after position ${next} are missing from the log.`);
    await topics.publish(topics.ofTenant(tenant_id).provisioningCommands, items.map(recordOf));
    this.sent.set(tenant_id, next);
  }

  private async keepPositions(): Promise<void> {
    for (const [tenantId, position] of this.sent) {
      await this.database.write(tenantId, (tx) =>
        tx.sql('UPDATE command_logs SET published_position = greatest(published_position, $1)', [position]),
      );
      this.sent.delete(tenantId);
    }
    this.keptAt = Date.now();
  }
}
