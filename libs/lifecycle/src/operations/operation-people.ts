import { Optional, TenantRow, type Transaction } from '@tenure/platform/database';
import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

export const BEFORE_ALL_IDS = '00000000-0000-0000-0000-000000000000';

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
  /** When the removal passed the brake without anyone's approval. */
  @Optional('timestamptz') counted_at!: string | null;
}

export type Concerned = Pick<OperationPerson, 'user_id'> &
  Partial<Pick<OperationPerson, 'assignment_ids' | 'entitlement_ids' | 'loses'>>;

export function notePeople(tx: Transaction, operation_id: string, people: Concerned[]): Promise<void> {
  const rows = people.map((person) => ({
    operation_id,
    assignment_ids: [],
    entitlement_ids: [],
    loses: false,
    counted_at: null,
    ...person,
  }));
  return tx.insert(OperationPerson, rows, 'ON CONFLICT DO NOTHING');
}

/** The next step's worth. */
export function peopleAfter(tx: Transaction, operationId: string, userId: string | null): Promise<OperationPerson[]> {
  return tx.sql('SELECT * FROM operation_people WHERE operation_id = $1 AND user_id > $2 ORDER BY user_id LIMIT 500', [
    operationId,
    userId ?? BEFORE_ALL_IDS,
  ]);
}
