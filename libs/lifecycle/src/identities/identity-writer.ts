import { Injectable } from '@nestjs/common';
import { Database, isOutage, type Transaction } from '@tenure/platform/database';
import { Claims, findReceipts, Journal, keepReceipts, Keyring, retryRaces } from '@tenure/platform/event-store';
import { type Answer, present, runsOf } from '@tenure/platform/runtime';
import { RulesCache } from '@tenure/policies/contract';
import { IdentityBatch } from './identity-batch';
import { Identities, type Job, type Outcome } from './identity.commands';

const BATCH_COMMANDS = 1000;

type Answers = Answer<Outcome>[];

interface Waiting extends PromiseWithResolvers<Answers> {
  job: Job;
}

/** Jobs that arrive while their tenant's last batch is being written share the next commit. */
@Injectable()
export class IdentityWriter extends Identities {
  private readonly queues = new Map<string, Waiting[]>();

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
    const waiting = { job, ...Promise.withResolvers<Answers>() };
    const queue = this.queues.get(tenantId);
    if (queue === undefined) void this.drain(tenantId, [waiting]);
    else queue.push(waiting);
    return waiting.promise;
  }

  private async drain(tenantId: string, queue: Waiting[]): Promise<void> {
    this.queues.set(tenantId, queue);
    while (queue.length > 0) {
      const [batch = []] = runsOf(queue, BATCH_COMMANDS, ({ job }) => job.commands.length);
      await this.commit(tenantId, queue.splice(0, batch.length));
    }
    this.queues.delete(tenantId);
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

  private async write(tx: Transaction, jobs: Job[]): Promise<Answers[]> {
    await tx.lockTenant('shared');
    const rules = await this.rules.current(tx);
    const receipts = await findReceipts(
      tx,
      jobs.map(({ context }) => context.requestId),
    );
    const batch = new IdentityBatch(
      tx,
      this.journal,
      new Claims(tx, (await this.keyring.tenantKeys(tx)).hashKey),
      rules,
    );
    await batch.load(jobs.flatMap(({ commands }) => commands));
    const fresh: { job: Job; requestId: string | null; answer: Answers }[] = [];
    const answers = jobs.map((job) => {
      const { requestId, actor } = job.context;
      if (receipts.has(requestId)) return receipts.get(requestId) as Answers;
      const answer = job.commands.map((command) => batch.run(command, actor));
      if (requestId !== null) receipts.set(requestId, answer);
      fresh.push({ job, requestId, answer });
      return answer;
    });
    await batch.save();
    await keepReceipts(tx, fresh);
    for (const { job, answer } of fresh) await job.alongside?.(tx, answer);
    return answers;
  }
}
