import { Injectable } from '@nestjs/common';
import type { Transaction } from '@tenure/platform/database';
import { Keyring } from '@tenure/platform/event-store';
import { readSettings } from '@tenure/policies/contract';
import { addToResult, type OperationRow } from '../operations/operation';
import type { Brake, OperationKind, Step } from '../operations/operation-kind';
import { BEFORE_ALL_IDS, HAS_GONE_AHEAD, type OperationPerson } from '../operations/operation-people';
import { advances } from '../operations/progress';
import { countAsPassed, GIVES_LAST_DAY, letAbsentGo, weigh, type Scale, type Weight } from './brake';
import { AccountNaming, type Watch } from './harm';
import { describeHarm, hold } from './hold';
import { noteHarm, unsealWaiting } from './waiting';

/**
 * After a kind's own steps come the leavers, who go ahead even if the rest is then held. If it is to be held, the last
 * days in the rows that wait come next. Then comes the rest.
 */
type Stage = 'leavers' | 'dated' | 'released';

const IN_STAGE: Record<Stage, string> = {
  leavers: HAS_GONE_AHEAD,
  dated: GIVES_LAST_DAY,
  released: `NOT ${HAS_GONE_AHEAD}`,
};
const PAGE = 500;

export type WatchedStep = Step & { watch?: Watch };

/** An operation that knows how many were active before its first step. */
export type Begun = OperationRow & { active_before: number };

function cursorAt(stage: Stage, userId = BEFORE_ALL_IDS): string {
  return `${stage} ${userId}`;
}

async function enterStage(tx: Transaction, { id }: OperationRow, stage: Stage): Promise<void> {
  await tx.sql('UPDATE operations SET cursor = $2 WHERE id = $1', [id, cursorAt(stage)]);
}

function stepAlongside(cursor: string, alongside: (tx: Transaction) => Promise<void>): Step {
  return { commands: [], cursor, progress: advances(0), alongside };
}

async function weightOn(tx: Transaction, scale: Scale, brake: Brake, operation: Begun): Promise<Weight> {
  const weight = await weigh(tx, operation.id, scale, operation.active_before, await readSettings(tx));
  return { ...weight, holds: weight.holds || (weight.own > 0 && brake.isSuspect?.(operation) === true) };
}

async function weighOthers(tx: Transaction, brake: Brake, operation: Begun): Promise<void> {
  // Two operations that are each just under the threshold must not both pass.
  await tx.lock('brake');
  const weight = await weightOn(tx, 'others', brake, operation);
  await (weight.holds ? hold(tx, brake, operation, weight) : countAsPassed(tx, operation.id, 'others'));
}

/** A hold may outlast someone's last day, so that must not wait with the rest of their row. */
async function weighLastDays(tx: Transaction, brake: Brake, operation: Begun): Promise<void> {
  const goAhead =
    brake.releaseLastDays !== undefined &&
    (await tx.count(`operation_people WHERE operation_id = $1 AND ${GIVES_LAST_DAY}`, [operation.id])) > 0 &&
    (await weightOn(tx, 'others', brake, operation)).holds &&
    !(await weightOn(tx, 'dated', brake, operation)).holds;
  if (!goAhead) return weighOthers(tx, brake, operation);
  await enterStage(tx, operation, 'dated');
}

async function weighLeavers(tx: Transaction, brake: Brake, operation: Begun): Promise<void> {
  await tx.lock('brake');
  const { id } = operation;
  const named = await weightOn(tx, 'leavers', brake, operation);
  // So many leavers put the whole feed in doubt, so all else waits with them.
  if (named.holds) return hold(tx, brake, operation, named);
  const absent = await weightOn(tx, 'absent', brake, operation);
  const going = named.own + (absent.holds ? 0 : await letAbsentGo(tx, id));
  if (going === 0) return weighLastDays(tx, brake, operation);
  await countAsPassed(tx, id, 'leavers');
  await enterStage(tx, operation, 'leavers');
}

async function foresee(tx: Transaction, brake: Brake, operation: Begun): Promise<void> {
  const weights = [await weightOn(tx, 'leavers', brake, operation), await weightOn(tx, 'others', brake, operation)];
  const would_be_held = weights.some(({ holds }) => holds);
  await addToResult(tx, operation.id, {
    would_be_held,
    ...(would_be_held && (await describeHarm(tx, brake, operation))),
  });
}

function firstWeighing(brake: Brake, operation: Begun): Step {
  return stepAlongside(cursorAt('released'), async (tx) => {
    await brake.beforeWeighing?.(tx, operation);
    await (operation.input.dry_run === true ? foresee : weighLeavers)(tx, brake, operation);
  });
}

/** Takes an operation through the brake. No kind has a way round it but to declare that its work was asked for by name. */
@Injectable()
export class BrakeSteps {
  constructor(
    private readonly keyring: Keyring,
    private readonly naming: AccountNaming,
  ) {}

  async next(tx: Transaction, kind: OperationKind, brake: Brake, operation: Begun): Promise<WatchedStep | null> {
    const [stage, after = BEFORE_ALL_IDS] = operation.cursor?.split(' ') ?? [];
    if (stage !== 'leavers' && stage !== 'dated' && stage !== 'released') {
      const step = await kind.nextStep(tx, operation);
      return step === null ? firstWeighing(brake, operation) : this.watched(tx, operation, step);
    }
    const people = await tx.sql<OperationPerson>(
      `SELECT *
       FROM operation_people
       WHERE operation_id = $1 AND user_id > $2 AND rejected_at IS NULL AND ${IN_STAGE[stage]}
       ORDER BY user_id
       LIMIT ${PAGE}`,
      [operation.id, after],
    );
    const last = people.at(-1);
    if (last === undefined && stage === 'released') return null;
    const weighNext = stage === 'leavers' ? weighLastDays : weighOthers;
    if (last === undefined)
      return stepAlongside(cursorAt('released'), (writing) => weighNext(writing, brake, operation));
    const { dataKey } = await this.keyring.tenantKeys(tx);
    const released = people.map((person) => unsealWaiting(dataKey, person));
    const cursor = cursorAt(stage, last.user_id);
    if (stage !== 'dated') return { ...(await brake.release(tx, operation, released)), cursor };
    const commands = brake.releaseLastDays?.(released) ?? [];
    return { commands, cursor, progress: advances(0) };
  }

  private async watched(tx: Transaction, { id }: OperationRow, step: Step): Promise<WatchedStep> {
    if (step.askedByName === true || step.commands.length === 0) return step;
    const { dataKey } = await this.keyring.tenantKeys(tx);
    return {
      ...step,
      watch: { accountNames: await this.naming.current(tx) },
      async alongside(writing, answers): Promise<void> {
        await step.alongside?.(writing, answers);
        await noteHarm(writing, dataKey, id, step, answers);
      },
    };
  }
}
