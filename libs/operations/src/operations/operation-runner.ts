import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Database, isOutage, TenantWork, type Transaction } from '@tenure/platform/database';
import { DomainError, log, Loop, present, runsOf, SECOND, type Answer } from '@tenure/platform/runtime';
import { raiseAlert } from '../alerts/alerts';
import { BrakeSteps, type WatchedStep } from '../brake/brake-steps';
import type { Judged } from '../brake/harm';
import { AWAITING_INPUT, finishOperation, MOST_ERRORS, OperationRow, OPERATIONS_CHANNEL } from './operation';
import { keepErrors } from './operation-errors';
import { Decider, Operations, type Job, type OperationKind, type Progress } from './operation-kind';

const SIDE_BY_SIDE = 3;
const ATTEMPTS = 5;

/** The operation was cancelled, or another replica took this step. */
class Overtaken extends Error {}

function addProgress(
  operation: OperationRow,
  { processed, errors, counts, lists = {} }: Progress,
): Partial<OperationRow> {
  const result = { ...operation.result };
  for (const [name, count] of Object.entries(counts)) result[name] = Number(result[name] ?? 0) + count;
  for (const [name, items] of Object.entries(lists))
    result[name] = [result[name] ?? [], items].flat().slice(0, MOST_ERRORS);
  return {
    processed: operation.processed + processed,
    failed: operation.failed + errors.length,
    errors: [...operation.errors, ...errors].slice(0, MOST_ERRORS),
    result,
  };
}

/** Takes the running operations a step at a time, tenants in turn. After a crash it goes on from each cursor. */
@Injectable()
export class OperationRunner extends Operations implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly kinds = new Map<string, OperationKind>();
  private readonly faults = new Map<string, number>();
  private readonly loop = new Loop('operations', () => this.round());
  private readonly tenants: TenantWork;

  constructor(
    private readonly database: Database,
    private readonly decider: Decider,
    private readonly brakeSteps: BrakeSteps,
  ) {
    super();
    this.tenants = new TenantWork(database, 'operations');
  }

  register<Command, Outcome extends Judged>(kind: OperationKind<Command, Outcome>): void {
    this.kinds.set(kind.name, kind);
  }

  onApplicationBootstrap(): void {
    this.database.session.listen(OPERATIONS_CHANNEL, () => this.loop.wake());
    this.loop.start();
  }

  onModuleDestroy(): Promise<void> {
    return this.loop.stop();
  }

  kindOf(name: string): OperationKind {
    return present(this.kinds.get(name), `the operation kind ${name}`);
  }

  private async round(): Promise<number> {
    if (!(await this.database.session.leads('operations'))) return SECOND;
    const kinds = [...this.kinds.values()];
    const next = await this.database.worker.sql<Pick<OperationRow, 'tenant_id' | 'id'>>(
      `SELECT DISTINCT ON (tenant_id, lane) tenant_id, id
       FROM operations JOIN unnest($1::text[], $2::text[]) AS known (kind, lane) USING (kind)
       WHERE status = 'running' AND cursor IS DISTINCT FROM '${AWAITING_INPUT}' ORDER BY tenant_id, lane, created_at`,
      [kinds.map(({ name }) => name), kinds.map(({ name, lane }) => lane ?? name)],
    );
    let rest = next.length > 0 ? 100 : 5 * SECOND;
    for (const run of runsOf(next, SIDE_BY_SIDE)) {
      const steps = await Promise.allSettled(
        run.map(({ tenant_id, id }) => this.tenants.run(tenant_id, () => this.attempt(tenant_id, id), id)),
      );
      for (const step of steps) {
        if (step.status === 'rejected') throw step.reason;
        if (step.value) rest = 0;
      }
    }
    return rest;
  }

  /** An outage is waited out. A fault that keeps coming back fails its operation, so that the others go on. */
  private async attempt(tenantId: string, id: string): Promise<void> {
    try {
      await this.step(tenantId, id);
      this.faults.delete(id);
    } catch (err) {
      if (err instanceof Overtaken) return;
      const faults =
        (this.faults.get(id) ?? 0) +
        (isOutage(err) || (err instanceof DomainError && err.kind === 'unavailable') ? 0 : 1);
      this.faults.set(id, faults);
      if (faults < ATTEMPTS) throw err;
      log.error({ err, operation: id }, 'An operation failed');
      await this.database.write(tenantId, async (tx) => {
        const failed = await this.finish(tx, id, 'failed');
        const message = `An operation of the kind ${String(failed?.kind)} failed. The log says why.`;
        if (failed) await raiseAlert(tx, { kind: 'operation_failed', message, operation_id: id });
      });
    }
  }

  private async next(tx: Transaction, id: string): Promise<{ operation: OperationRow; step: WatchedStep | null }> {
    const row = present(await tx.find(OperationRow, id), 'the operation');
    const kind = this.kindOf(row.kind);
    if (kind.brake === 'asked by name') return { operation: row, step: await kind.nextStep(tx, row) };
    const operation = { ...row, active_before: row.active_before ?? (await this.decider.countActive(tx)) };
    return { operation, step: await this.brakeSteps.next(tx, kind, kind.brake, operation) };
  }

  private async step(tenantId: string, id: string): Promise<void> {
    const { operation, step } = await this.database.read(tenantId, (tx) => this.next(tx, id));
    if (operation.status !== 'running') return;
    if (step === null) {
      const status = this.kindOf(operation.kind).hasFailed?.(operation) ? 'failed' : 'completed';
      await this.database.write(tenantId, (tx) => this.finish(tx, id, status));
      return;
    }
    await step.first?.();
    const job = {
      context: { tenantId, actor: operation.actor, requestId: null },
      commands: step.commands,
      operationId: id,
      watch: step.watch,
    };
    const record = async (tx: Transaction, answers: Answer<Judged>[]): Promise<void> => {
      await this.advance(tx, operation, step.cursor, step.progress(answers));
      await step.alongside?.(tx, answers);
    };
    if (step.repeatable) {
      const answers = await this.inTwoLanes(job);
      await this.database.write(tenantId, (tx) => record(tx, answers));
    } else {
      await this.decider.submit({ ...job, rehearsal: step.rehearsal, alongside: record });
    }
  }

  /** One batch is decided while Postgres writes the other. No more are queued, so a leaver waits for one at most. */
  private async inTwoLanes(job: Job): Promise<Answer<Judged>[]> {
    const batches = runsOf(job.commands, 500).entries();
    const answers: Answer<Judged>[][] = [];
    const lane = async (): Promise<void> => {
      for (const [index, commands] of batches) answers[index] = await this.decider.submit({ ...job, commands });
    };
    await Promise.all([lane(), lane()]);
    return answers.flat();
  }

  private async advance(tx: Transaction, operation: OperationRow, cursor: string, progress: Progress): Promise<void> {
    // An erasure may have dropped values from the row since the step began, and they must not be written back.
    const [stored] = await tx.sql<OperationRow>('SELECT * FROM operations WHERE id = $1 FOR UPDATE', [operation.id]);
    const { processed, failed, errors, result } = addProgress(stored ?? operation, progress);
    const advanced = await tx.sql(
      `UPDATE operations SET cursor = $3, processed = $4, total = greatest(total, $4), failed = $5, errors = $6, result = $7,
         active_before = $8
       WHERE id = $1 AND cursor IS NOT DISTINCT FROM $2 AND status = 'running' RETURNING id`,
      [
        operation.id,
        operation.cursor,
        cursor,
        processed,
        failed,
        JSON.stringify(errors),
        result,
        operation.active_before,
      ],
    );
    if (advanced.length === 0) throw new Overtaken();
    await keepErrors(tx, operation.id, operation.failed, progress.errors);
  }

  private async finish(tx: Transaction, id: string, status: 'completed' | 'failed'): Promise<OperationRow | undefined> {
    const operation = await finishOperation(tx, id, status);
    if (operation !== undefined) await this.kindOf(operation.kind).cleanUp?.(tx, operation);
    return operation;
  }
}
