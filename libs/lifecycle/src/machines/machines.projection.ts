import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Optional, readPage, TenantRow, type Listing, type Transaction } from '@tenure/platform/database';
import { latest } from '@tenure/platform/event-store';
import { isoTime, notFound } from '@tenure/platform/runtime';
import type { RecordedDecision } from '../identities/identity.events';
import type { UserRow } from '../users/users.projection';
import type { Machine } from './machine';

/** Beside its row in `users`. */
@Entity('machines')
@Index('machines_by_owner', ['tenant_id', 'owner_id'])
export class MachineRow extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Optional('text') description!: string | null;
  @Column('uuid') owner_id!: string;
  @Optional('uuid') backup_owner_id!: string | null;
  @Column('text') risk_level!: Machine['riskLevel'];
  @Optional('timestamptz') expires_at!: string | null;
}

export function projectMachines(tx: Transaction, decisions: RecordedDecision[]): Promise<void> {
  const rows = latest(decisions).flatMap(({ streamId, data: { machine } }) =>
    machine === undefined
      ? []
      : {
          id: streamId,
          description: machine.description,
          owner_id: machine.ownerId,
          backup_owner_id: machine.backupOwnerId,
          risk_level: machine.riskLevel,
          expires_at: isoTime(machine.expiresAt),
        },
  );
  return tx.upsert(MachineRow, rows);
}

export type ShownMachine = MachineRow &
  Pick<UserRow, 'type' | 'state' | 'attributes' | 'created_at' | 'updated_at'> & {
    name: string;
    last_used_at: string | null;
  };

export function machineListing(filters: Listing['filters']): Listing {
  return {
    select: `machines.*, type, display_name AS name, state, attributes, created_at, updated_at,
             (SELECT last_active_at FROM activity WHERE user_id = id) AS last_used_at`,
    from: 'machines JOIN users USING (tenant_id, id)',
    filters,
    order: 'id',
  };
}

export async function getMachine(tx: Transaction, id: string): Promise<ShownMachine> {
  const [machine] = (await readPage<ShownMachine>(tx, machineListing({ 'id = ?': id }), { limit: 1, offset: 0 })).items;
  if (machine === undefined) throw notFound('non-human identity');
  return machine;
}
