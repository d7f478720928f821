import type { Transaction } from '@tenure/platform/database';
import type { Answer, CommandContext } from '@tenure/platform/runtime';
import type { Judged, Watch } from '../brake/harm';
import type { Released } from '../brake/waiting';
import type { OperationError, OperationRow } from './operation';
import type { KindName } from './operation-permissions';

export interface Progress {
  processed: number;
  errors: OperationError[];
  /** Added to the numbers of the same names in `result`. */
  counts: Record<string, number>;
  /** Added to the lists of the same names in `result`, until they are full. */
  lists?: Record<string, unknown[]>;
}

export interface Step<Command = unknown, Outcome = Judged> {
  commands: Command[];
  cursor: string;
  /** The commands do no harm when repeated, so they may commit ahead of the cursor. A crash can leave its counts short. */
  repeatable?: true;
  /** The commands are decided and not kept. */
  rehearsal?: boolean;
  /** Someone asked for each of these commands by name, so the brake lets them through. */
  askedByName?: boolean;
  /** For each command, what to keep beside it if it has to wait for the brake. */
  notes?: unknown[];
  /** Runs before the commands and outside any transaction, perhaps more than once. */
  first?(): Promise<unknown>;
  progress(answers: Answer<Outcome>[]): Progress;
  /** Commits with the step's decisions. */
  alongside?(tx: Transaction, answers: Answer<Outcome>[]): Promise<void>;
}

/**
 * How a kind of operation passes the brake. Its own steps can harm nobody: a command that would is set aside, and its
 * person is noted. It may also note people itself. Then the brake weighs them, and hands back those who may go ahead.
 */
export interface Brake<Command = unknown, Outcome = Judged> {
  /** Carries out what waited for a page of people. */
  release(
    tx: Transaction,
    operation: OperationRow,
    people: Released<Command>[],
  ): Promise<Omit<Step<Command, Outcome>, 'cursor'>>;
  /** Of what waits for these people, the commands that set their last days and nothing else. */
  releaseLastDays?(people: Released<Command>[]): Command[];
  /** Runs after the last step and before the weighing, in its transaction. */
  beforeWeighing?(tx: Transaction, operation: OperationRow): Promise<void>;
  /** Whether it is held if it would harm anyone at all. */
  isSuspect?(operation: OperationRow): boolean;
  /** Sentences that say what it changes, beside those that the brake makes of people's fields. */
  explain?(tx: Transaction, operation: OperationRow): Promise<string[]>;
  /** Its own words for how many a field changes for. */
  sentenceFor?(change: { field: string; people: number }, active: number): string;
  /** What its source calls one of a person's fields. */
  labelOf?(operation: OperationRow, field: string): string | undefined;
}

/** One kind of long work, cut into steps that each fit one batch. */
export interface OperationKind<Command = unknown, Outcome = Judged> {
  name: KindName;
  /** A tenant's operations of one lane run one after another, in order. It is the kind's own unless given. */
  lane?: string;
  /** Null when nothing is left, or nothing but what waits for the brake. */
  nextStep(tx: Transaction, operation: OperationRow): Promise<Step<Command, Outcome> | null>;
  /** Only work that someone asked for by name goes past the brake. */
  brake: Brake<Command, Outcome> | 'asked by name';
  /** Whether stopping half way leaves the tenant in a state that makes sense. */
  cancellable: boolean;
  /** All that it does to people is done by facts that carry its id, so withdrawing those takes it back. */
  undoable?: boolean;
  /** Takes back what it made beside, once its people are undone, perhaps more than once. Answers with counts for the result. */
  undoRest?(context: CommandContext, id: string): Promise<Progress['counts']>;
  /** For a change to a rule, which is cancelled or undone by restoring the rule. Answers with that operation's id. */
  revert?(context: CommandContext, id: string, whileIs: string): Promise<string>;
  /** Whether it has failed, for a reason that it has reported itself, though all of its steps were taken. */
  hasFailed?(operation: OperationRow): boolean;
  cleanUp?(tx: Transaction, operation: OperationRow): Promise<unknown>;
}

export abstract class Operations {
  abstract register<Command, Outcome extends Judged>(kind: OperationKind<Command, Outcome>): void;
  abstract kindOf(name: string): OperationKind;
}

/** Commands that are decided in order and committed together. One that is refused does not stop the others. */
export interface Job<Command = unknown, Outcome = Judged> {
  context: CommandContext;
  commands: Command[];
  operationId?: string;
  /** Decided as it would be, and not kept. */
  rehearsal?: boolean;
  watch?: Watch;
  /** Runs in the job's transaction; if it throws, nothing of the job is kept. */
  alongside?(tx: Transaction, answers: Answer<Outcome>[]): Promise<void>;
}

/** Decides about people. The lifecycle service provides it. */
export abstract class Decider {
  abstract submit(job: Job): Promise<Answer<Judged>[]>;
  /** The people who are active or suspended. */
  abstract countActive(tx: Transaction): Promise<number>;
}
