import { Optional, TenantRow, type Transaction } from '@tenure/platform/database';
import { FIELD_ERRORS, schema } from '@tenure/platform/http';
import { type Actor, type Answer, type FieldError, isoTime, notFound } from '@tenure/platform/runtime';
import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { IdentityCommand, Outcome } from '../identities/identity.commands';

export const OPERATION_STATUSES = ['running', 'held', 'completed', 'failed', 'cancelled'] as const;

/** The first ones are listed; all are counted. */
export const MOST_ERRORS = 1000;

export interface OperationError {
  row?: number;
  user_id?: string;
  code: string;
  message: string;
  errors?: FieldError[];
}

/** Long work. Its row is the work's own state, which no rebuild touches. */
@Entity('operations')
@Index('operations_running', ['created_at'], { where: `status = 'running'` })
export class OperationRow extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') kind!: string;
  @Column('text') status!: (typeof OPERATION_STATUSES)[number];
  @Column('jsonb') actor!: Actor;
  @Column('jsonb') input!: Record<string, unknown>;
  @Column('integer') total!: number;
  /** Those that failed included. */
  @Column('integer') processed!: number;
  @Column('integer') failed!: number;
  @Column('jsonb') errors!: OperationError[];
  @Column('jsonb') result!: Record<string, unknown>;
  /** Where the next step starts. It is committed with each step's decisions. */
  @Optional('text') cursor!: string | null;
  @Column('timestamptz') created_at!: string;
  @Optional('timestamptz') finished_at!: string | null;
}

export type Operation = Omit<OperationRow, 'cursor'>;

export const OPERATION_COLUMNS =
  'id, tenant_id, kind, status, actor, input, total, processed, failed, errors, result, created_at, finished_at';

export const OPERATION = schema.row(OperationRow, {
  cursor: null,
  status: schema.choice(OPERATION_STATUSES),
  errors: schema.list(
    schema.object(
      { row: schema.integer, user_id: schema.id, code: schema.text, message: schema.text, errors: FIELD_ERRORS },
      ['row', 'user_id', 'errors'],
    ),
  ),
});

export interface Progress {
  processed: number;
  errors: OperationError[];
  /** Added to the numbers of the same names in `result`. */
  counts: Record<string, number>;
  /** Added to the list `result.warnings`. */
  warnings?: OperationError[];
}

export interface Step {
  commands: IdentityCommand[];
  cursor: string;
  progress(answers: Answer<Outcome>[]): Progress;
}

/** One kind of long work, cut into steps that each fit one batch. */
export interface OperationKind {
  name: string;
  /** Null when nothing is left. */
  nextStep(tx: Transaction, operation: OperationRow): Promise<Step | null>;
  /** Whether stopping half way leaves the tenant in a state that makes sense. */
  cancellable: boolean;
  cleanUp?(tx: Transaction, operation: OperationRow): Promise<unknown>;
}

/** For the lifecycle service's other modules. */
export abstract class Operations {
  abstract register(kind: OperationKind): void;
  abstract cancel(tx: Transaction, id: string): Promise<void>;
}

export type NewOperation = Pick<OperationRow, 'id' | 'kind' | 'actor' | 'input' | 'total' | 'result'> &
  Partial<Pick<OperationRow, 'status' | 'processed' | 'failed' | 'errors'>>;

export const OPERATIONS_CHANNEL = 'tenure_operations';

/** Starting it again changes nothing. */
export async function startOperation(tx: Transaction, operation: NewOperation): Promise<void> {
  const created_at = isoTime(Date.now());
  const { status = 'running' } = operation;
  const start = {
    processed: 0,
    failed: 0,
    errors: [],
    cursor: null,
    created_at,
    finished_at: status === 'running' ? null : created_at,
  };
  await tx.insert(OperationRow, [{ ...start, ...operation, status }], 'ON CONFLICT DO NOTHING');
  await tx.sql(`NOTIFY ${OPERATIONS_CHANNEL}`);
}

export async function getOperation(tx: Transaction, id: string): Promise<Operation> {
  const [operation] = await tx.sql<Operation>(`SELECT ${OPERATION_COLUMNS} FROM operations WHERE id = $1`, [id]);
  if (operation === undefined) throw notFound('operation');
  return operation;
}
