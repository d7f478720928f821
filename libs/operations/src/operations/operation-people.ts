import { Optional, TenantRow, type Transaction } from '@tenure/platform/database';
import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { Change, Harm } from '../brake/harm';

export const BEFORE_ALL_IDS = '00000000-0000-0000-0000-000000000000';

/** Of a row: a leaver, named or absent, who passed the brake ahead of the operation's other people. */
export const HAS_GONE_AHEAD = `(counted_at IS NOT NULL AND coalesce(harm IN ('leaving', 'absence'), false))`;

/** Someone whom an operation is about: whom it will act on, and whom undoing it concerns. */
@Entity('operation_people')
@Index('operation_people_by_user', ['tenant_id', 'user_id'])
@Index('operation_people_counted', ['tenant_id', 'counted_at'], { where: 'counted_at IS NOT NULL' })
export class OperationPerson extends TenantRow {
  @PrimaryColumn('uuid') operation_id!: string;
  @PrimaryColumn('uuid') user_id!: string;
  /** For removals that Tenure inferred: the sources that would go, and the entitlements that would go with them. */
  @Column('uuid', { array: true }) assignment_ids!: string[];
  @Column('uuid', { array: true }) entitlement_ids!: string[];
  /** Whether the brake counts the person. */
  @Column('boolean') loses!: boolean;
  /** Null where it is plainly a loss of access. */
  @Optional('text') harm!: Harm['kind'] | null;
  /** Until the operation ends: their fields that would change, and the commands that were set aside, sealed. */
  @Optional('jsonb') changes!: Change[] | null;
  @Optional('bytea') waiting!: Buffer | null;
  /** When an admin approved others and not them, or a newer operation made it void. */
  @Optional('timestamptz') rejected_at!: string | null;
  /** When the removal passed the brake without anyone's approval. */
  @Optional('timestamptz') counted_at!: string | null;
}

export type Concerned = Pick<OperationPerson, 'user_id'> &
  Partial<Pick<OperationPerson, 'assignment_ids' | 'entitlement_ids' | 'loses' | 'harm' | 'changes'>>;

export function notePeople(tx: Transaction, operation_id: string, people: Concerned[]): Promise<void> {
  const rows = people.map((person) => ({
    operation_id,
    assignment_ids: [],
    entitlement_ids: [],
    loses: false,
    harm: null,
    changes: null,
    waiting: null,
    rejected_at: null,
    counted_at: null,
    ...person,
  }));
  return tx.insert(OperationPerson, rows, 'ON CONFLICT DO NOTHING');
}

export async function peopleOf(tx: Transaction, operationId: string): Promise<string[]> {
  const people = await tx.sql<OperationPerson>('SELECT user_id FROM operation_people WHERE operation_id = $1', [
    operationId,
  ]);
  return people.map(({ user_id }) => user_id);
}

/** The next step's worth. */
export function peopleAfter(tx: Transaction, operationId: string, userId: string | null): Promise<OperationPerson[]> {
  return tx.sql('SELECT * FROM operation_people WHERE operation_id = $1 AND user_id > $2 ORDER BY user_id LIMIT 500', [
    operationId,
    userId ?? BEFORE_ALL_IDS,
  ]);
}
