import { Injectable } from '@nestjs/common';
import { Database, isOutage, type Transaction } from '@tenure/platform/database';
import { Claims, findReceipts, Journal, keepReceipts, Keyring, retryRaces } from '@tenure/platform/event-store';
import { present, runsOf, type Answer } from '@tenure/platform/runtime';
import { RulesCache } from '@tenure/policies/contract';
import { countEmployed } from '../rule-changes/employed-people';
import { IdentityBatch } from './identity-batch';
import { Identities, type Job, type Outcome } from './identity.commands';

const BATCH_COMMANDS = 1000;
const LARGE_BATCH = 200;

type Answers = Answer<Outcome>[];

interface Waiting extends PromiseWithResolvers<Answers> {
  job: Job;
}

interface Queue {
  waiting: Waiting[];
  writing: number;
}

function sizeOf({ job }: Waiting): number {
  return job.commands.length;
}

/** Jobs that arrive while their tenant's last batch is being written share the next commit. */
@Injectable()
export class IdentityWriter extends Identities {
  private readonly queues = new Map<string, Queue>();

  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
    private readonly keyring: Keyring,
    private readonly rules: RulesCache,
  ) {
    super();
  }

  submit(job: Job): Promise<Answers> {
    const { tenantId } = job.context;
    if (job.rehearsal) return this.database.write(tenantId, (tx) => this.rehearse(tx, job));
    const waiting = { job, ...Promise.withResolvers<Answers>() };
    const queue = this.queues.get(tenantId) ?? { waiting: [], writing: 0 };
    this.queues.set(tenantId, queue);
    queue.waiting.push(waiting);
    this.startBatch(tenantId, queue);
    return waiting.promise;
  }

  countActive(tx: Transaction): Promise<number> {
    return countEmployed(tx);
  }

  private startBatch(tenantId: string, queue: Queue): void {
    if (queue.writing >= 2) return;
    const [batch = []] = runsOf(queue.waiting, BATCH_COMMANDS, sizeOf);
    const size = batch.reduce((sum, waiting) => sum + sizeOf(waiting), 0);
    // A large batch is decided while Postgres writes the one before it. Small jobs wait, and share a commit.
    if (batch.length === 0 || (queue.writing === 1 && size < LARGE_BATCH)) return;
    queue.writing++;
    void this.commit(tenantId, queue.waiting.splice(0, batch.length)).then(() => {
      if (--queue.writing === 0 && queue.waiting.length === 0) this.queues.delete(tenantId);
      else this.startBatch(tenantId, queue);
    });
  }

  private async commit(tenantId: string, batch: Waiting[]): Promise<void> {
    try {
      const jobs = batch.map(({ job }) => job);
      const answers = await retryRaces(() => this.database.write(tenantId, (tx) => this.write(tx, jobs)));
      for (const [index, { resolve }] of batch.entries()) resolve(present(answers[index], "the job's answers"));
    } catch (error) {
      if (batch.length === 1 || isOutage(error)) {
        for (const { reject } of batch) reject(error);
      } else {
        // Halving finds the job at fault, and the others go through.
        await this.commit(tenantId, batch.slice(0, batch.length >> 1));
        await this.commit(tenantId, batch.slice(batch.length >> 1));
      }
    }
  }

  private async load(tx: Transaction, jobs: Job[]): Promise<IdentityBatch> {
    await tx.lockTenant('shared');
    const claims = new Claims(tx, (await this.keyring.tenantKeys(tx)).hashKey);
    const batch = new IdentityBatch(tx, this.journal, claims, await this.rules.current(tx));
    await batch.load(jobs.flatMap(({ commands }) => commands));
    return batch;
  }

  private async rehearse(tx: Transaction, job: Job): Promise<Answers> {
    const answers = await (await this.load(tx, [job])).run(job);
    await job.alongside?.(tx, answers);
    return answers;
  }

  private async write(tx: Transaction, jobs: Job[]): Promise<Answers[]> {
    const batch = await this.load(tx, jobs);
    const receipts = await findReceipts(
      tx,
      jobs.map(({ context }) => context.requestId),
    );
    const fresh: { job: Job; requestId: string | null; answer: Answers }[] = [];
    const answers: Answers[] = [];
    for (const job of jobs) {
      const { requestId } = job.context;
      const earlier = receipts.get(requestId) as Answers | undefined;
      const answer = earlier ?? (await batch.run(job));
      answers.push(answer);
      if (requestId !== null) receipts.set(requestId, answer);
      if (earlier === undefined) fresh.push({ job, requestId, answer });
    }
    await batch.save();
    await keepReceipts(tx, fresh);
    for (const { job, answer } of fresh) await job.alongside?.(tx, answer);
    return answers;
  }
}
