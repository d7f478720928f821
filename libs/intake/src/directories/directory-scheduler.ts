import { Controller, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { awaitingInput } from '@tenure/operations/contract';
import { Answers, type Command } from '@tenure/platform/bus';
import { Database, TenantWork, Transaction } from '@tenure/platform/database';
import { Loop, MINUTE, SECOND, SideJobs, SYSTEM_ACTOR } from '@tenure/platform/runtime';
import { DIRECTORY_SYNC } from '../readings/reading';
import { DirectoryReader } from './directory-reader';
import {
  directories,
  DIRECTORIES_CHANNEL,
  DirectoryState,
  nextRunOf,
  testDirectory,
  type ConnectionTest,
} from './directory.resource';
import { startRun } from './sync-runs';

/** Starts the runs that are due, and reads for those that wait. */
@Controller()
export class DirectoryScheduler implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly loop = new Loop('directory sync', () => this.round());
  private readonly readings: SideJobs;
  private readonly tenants: TenantWork;

  constructor(
    private readonly database: Database,
    private readonly reader: DirectoryReader,
  ) {
    this.tenants = new TenantWork(database, 'directory sync');
    this.readings = new SideJobs(16, this.tenants);
  }

  @Answers(testDirectory)
  test({ context, payload: id }: Command<string>): Promise<ConnectionTest> {
    return this.reader.test(context.tenantId, id);
  }

  onApplicationBootstrap(): void {
    this.database.session.listen(DIRECTORIES_CHANNEL, () => this.loop.wake());
    this.loop.start();
  }

  async onModuleDestroy(): Promise<void> {
    await this.loop.stop();
    await this.readings.stop();
  }

  private async round(): Promise<number> {
    const { worker, session } = this.database;
    if (!(await session.leads('directory sync'))) return 2 * SECOND;
    for (const { tenant_id, id } of await worker.sql<DirectoryState>(
      'SELECT tenant_id, id FROM directory_states WHERE next_run_at <= now()',
    )) {
      await this.tenants.run(tenant_id, () => this.database.write(tenant_id, (tx) => this.startDue(tx, id)), id);
    }
    for (const { tenant_id, id } of await awaitingInput(worker, DIRECTORY_SYNC)) {
      this.readings.start(tenant_id, id, (signal) => this.reader.read(tenant_id, id, signal));
    }
    return 2 * SECOND;
  }

  private async startDue(tx: Transaction, id: string): Promise<void> {
    const [directory, state] = [await directories.find(tx, id), await tx.find(DirectoryState, id)];
    if (directory === undefined) return;
    const age = Date.now() - Date.parse(state?.last_full_at ?? '1970-01-01');
    // A run ends a little after it began, and must not put the next full one off by a whole interval.
    const full = age > (directory.full_sync_interval_minutes - directory.sync_interval_minutes / 2) * MINUTE;
    if ((await startRun(tx, id, SYSTEM_ACTOR, full ? 'full' : 'changes')) === null) return;
    await tx.sql('UPDATE directory_states SET next_run_at = $2 WHERE id = $1', [id, nextRunOf(directory)]);
  }
}
