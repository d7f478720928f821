import { Injectable } from '@nestjs/common';
import { describeFailure, patientLine } from '@tenure/connectors/contract';
import { Database, TenantWork } from '@tenure/platform/database';
import { Keyring, readSecret } from '@tenure/platform/event-store';
import { Outbound } from '@tenure/platform/outbound';
import { Background, isoTime, MINUTE, SECOND, SideJobs } from '@tenure/platform/runtime';
import { entriesAfter } from '../audit/audit-entries';
import { auditSinks, SinkState } from './sink';
import { sendEntries } from './transports';

/** Copies the audit log to each sink, in order and at least once. After an outage it goes on where it was. */
@Injectable()
export class Exporter extends Background {
  private readonly jobs: SideJobs;

  constructor(
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly outbound: Outbound,
  ) {
    super('audit export');
    this.jobs = new SideJobs(16, new TenantWork(database, 'audit export'));
  }

  override async onModuleDestroy(): Promise<void> {
    await super.onModuleDestroy();
    await this.jobs.stop();
  }

  protected async round(): Promise<number> {
    if (!(await this.database.session.leads('audit export'))) return 5 * SECOND;
    const behind = await this.database.worker.sql<SinkState>(
      `SELECT tenant_id, id, sequence, failures FROM audit_sink_states AS sink WHERE next_attempt_at <= now()
       AND EXISTS (SELECT FROM audit_entries WHERE tenant_id = sink.tenant_id AND sequence > sink.sequence)`,
    );
    for (const state of behind) this.jobs.start(state.tenant_id, state.id, (signal) => this.copy(state, signal));
    return 2 * SECOND;
  }

  private async copy({ tenant_id, id, sequence: start, failures }: SinkState, signal: AbortSignal): Promise<void> {
    const note = (changes: string, ...values: unknown[]): Promise<unknown> =>
      this.database.write(tenant_id, (tx) =>
        tx.sql(`UPDATE audit_sink_states SET ${changes} WHERE id = $1`, [id, ...values]),
      );
    for (let sequence = start; ;) {
      const { sink, secret, entries } = await this.database.read(tenant_id, async (tx) => ({
        sink: await auditSinks.find(tx, id),
        secret: (await readSecret(tx, this.keyring, id)) as string,
        entries: await entriesAfter(tx, {}, sequence, 500),
      }));
      const last = entries.at(-1);
      if (sink === undefined || last === undefined) return;
      try {
        await sendEntries(patientLine(this.outbound, signal, 30 * SECOND), sink, secret, entries);
      } catch (error) {
        signal.throwIfAborted();
        await note(
          'failures = failures + 1, last_error = $2, next_attempt_at = $3',
          describeFailure(error, secret),
          isoTime(Date.now() + Math.min(2 ** failures * SECOND, MINUTE)),
        );
        return;
      }
      await note('sequence = greatest(sequence, $2), failures = 0, last_error = NULL', (sequence = last.sequence));
    }
  }
}
