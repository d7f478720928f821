import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Optional, TenantRow, type Listing, type Sql, type Transaction } from '@tenure/platform/database';
import { FIELD_ERRORS, schema } from '@tenure/platform/http';
import { isoTime, notFound, type Actor } from '@tenure/platform/runtime';
import { keepErrors } from './operation-errors';
import { withValues, type Notice } from './quoted-values';

export const OPERATION_STATUSES = ['running', 'held', 'completed', 'failed', 'cancelled'] as const;

/** The first ones are listed; all are counted. */
export const MOST_ERRORS = 1000;

export interface OperationError extends Notice {
  row?: number;
  user_id?: string;
  code: string;
}

/** Long work. Its row is the work's own state, which no rebuild touches. */
@Entity('operations')
@Index('operations_running', ['created_at'], { where: `status = 'running'` })
@Index('operations_unfinished', ['tenant_id', 'kind'], { where: 'finished_at IS NULL' })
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
  /** For the brake: how many people were active or suspended before its first step. */
  @Optional('integer') active_before!: number | null;
  /** Who approved or cancelled it. */
  @Optional('jsonb') decided_by!: Actor | null;
  @Optional('timestamptz') decided_at!: string | null;
  @Column('timestamptz') created_at!: string;
  @Optional('timestamptz') finished_at!: string | null;
}

export type Operation = Omit<OperationRow, 'cursor' | 'active_before'>;

const OPERATION_COLUMNS =
  'id, tenant_id, kind, status, actor, input, total, processed, failed, errors, result, decided_by, decided_at, created_at, finished_at';

export const OPERATION_ERROR = schema.object(
  { row: schema.integer, user_id: schema.id, code: schema.text, message: schema.text, errors: FIELD_ERRORS },
  ['row', 'user_id', 'errors'],
);

export const OPERATION = schema.row(OperationRow, {
  cursor: null,
  active_before: null,
  status: schema.choice(OPERATION_STATUSES),
  errors: schema.list(OPERATION_ERROR),
});

export type NewOperation = Pick<OperationRow, 'id' | 'kind' | 'actor' | 'input' | 'total' | 'result'> &
  Partial<Pick<OperationRow, 'status' | 'processed' | 'failed' | 'errors' | 'cursor'>>;

export const OPERATIONS_CHANNEL = 'tenure_operations';

/** The cursor of an operation that takes no step until another service has supplied its input. */
export const AWAITING_INPUT = 'awaiting input';

let lastStart = 0;

/** Starting it again changes nothing. */
export async function startOperation(tx: Transaction, operation: NewOperation): Promise<void> {
  // Operations of one kind run in this order, so two that start together must not tie.
  lastStart = Math.max(Date.now(), lastStart + 1);
  const created_at = isoTime(lastStart);
  const { status = 'running' } = operation;
  const start = {
    processed: 0,
    failed: 0,
    errors: [],
    cursor: null,
    active_before: null,
    decided_by: null,
    decided_at: null,
    created_at,
    finished_at: status === 'running' ? null : created_at,
  };
  await tx.insert(OperationRow, [{ ...start, ...operation, status }], 'ON CONFLICT DO NOTHING');
  await keepErrors(tx, operation.id, 0, operation.errors ?? []);
  await tx.sql(`NOTIFY ${OPERATIONS_CHANNEL}`);
}

/** Of all tenants. */
export function awaitingInput(worker: Sql, kind: string): Promise<Pick<OperationRow, 'tenant_id' | 'id'>[]> {
  return worker.sql(
    `SELECT tenant_id, id FROM operations WHERE status = 'running' AND kind = $1 AND cursor = '${AWAITING_INPUT}' ORDER BY created_at`,
    [kind],
  );
}

/** False if the operation has been cancelled or supplied meanwhile. */
export async function supplyInput(
  tx: Transaction,
  id: string,
  { input, total, result }: Pick<OperationRow, 'input' | 'total' | 'result'>,
): Promise<boolean> {
  const supplied = await tx.sql(
    `UPDATE operations SET cursor = NULL, input = input || $2, total = $3, result = result || $4
     WHERE id = $1 AND cursor = '${AWAITING_INPUT}' AND status = 'running' RETURNING pg_notify('${OPERATIONS_CHANNEL}', '')`,
    [id, input, total, result],
  );
  return supplied.length > 0;
}

export async function addToResult(tx: Transaction, id: string, more: Record<string, unknown>): Promise<void> {
  await tx.sql('UPDATE operations SET result = result || $2 WHERE id = $1', [id, more]);
}

export function warningsIn({ warnings }: OperationRow['result']): Notice[] | undefined {
  return Array.isArray(warnings) ? (warnings as Notice[]) : undefined;
}

/** With the quoted values put back into its errors and warnings. */
export function shownOperation(operation: Operation): Operation {
  const { errors, result } = operation;
  const warnings = warningsIn(result)?.map(withValues);
  return { ...operation, errors: errors.map(withValues), result: { ...result, ...(warnings && { warnings }) } };
}

export async function getOperation(tx: Transaction, id: string): Promise<Operation> {
  const [operation] = await tx.sql<Operation>(`SELECT ${OPERATION_COLUMNS} FROM operations WHERE id = $1`, [id]);
  if (operation === undefined) throw notFound('operation');
  return shownOperation(operation);
}

export function operationListing({ status, kind }: { status?: string; kind?: string }): Listing {
  return {
    select: OPERATION_COLUMNS,
    from: 'operations',
    filters: { 'status = ?': status, 'kind = ?': kind },
    order: 'created_at DESC, id',
  };
}

/** Undefined if it had ended already. */
export async function finishOperation(
  tx: Transaction,
  id: string,
  status: Operation['status'],
  decidedBy: Actor | null = null,
): Promise<OperationRow | undefined> {
  const [operation] = await tx.sql<OperationRow>(
    `UPDATE operations
     SET status = $2, finished_at = now(), total = CASE $2 WHEN 'completed' THEN processed ELSE total END,
         decided_by = coalesce($3, decided_by), decided_at = CASE WHEN $3 IS NULL THEN decided_at ELSE now() END,
         errors = (SELECT coalesce(jsonb_agg(error ORDER BY error -> 'row'), '[]') FROM jsonb_array_elements(errors) error)
     WHERE id = $1 AND finished_at IS NULL RETURNING *`,
    [id, status, decidedBy],
  );
  await tx.sql(
    'UPDATE operation_people SET waiting = NULL, changes = NULL WHERE operation_id = $1 AND harm IS NOT NULL',
    [id],
  );
  return operation;
}
