import { Column, Entity, Index } from 'typeorm';
import { AssignmentRow } from '@tenure/lifecycle/contract';
import { route } from '@tenure/platform/bus';
import { Optional, Transaction } from '@tenure/platform/database';
import { Resource, ResourceRow, type Fields } from '@tenure/platform/event-store';
import { unique } from '@tenure/platform/runtime';

/** `moot` went for another reason before anyone decided. `undecided` was left when its campaign ended. */
export const ITEM_STATUSES = ['pending', 'certified', 'revoked', 'moot', 'undecided'] as const;
export const REMOVAL_STATUSES = ['pending', 'held', 'unconfirmed', 'failed', 'verified', 'cancelled'] as const;

/** One identity's one entitlement, in one campaign. */
@Entity('certification_items')
@Index('certification_items_by_campaign', ['tenant_id', 'campaign_id', 'status', 'user_id'])
@Index('certification_items_by_user', ['tenant_id', 'user_id'])
@Index('certification_items_by_reviewer', ['tenant_id', 'reviewer_id'], { where: `status = 'pending'` })
@Index('certification_items_removing', ['tenant_id', 'id'], {
  where: `removal IN ('pending', 'held', 'unconfirmed', 'failed')`,
})
export class CertificationItem extends ResourceRow {
  @Column('uuid') campaign_id!: string;
  @Column('uuid') user_id!: string;
  @Column('uuid') entitlement_id!: string;
  /** Null for the admins. */
  @Optional('uuid') reviewer_id!: string | null;
  /** As at the launch, like the next two. */
  @Column('jsonb') sources!: { type: string; name: string | null }[];
  @Column('integer') peers!: number;
  @Column('integer') peers_holding!: number;
  @Column('text') status!: (typeof ITEM_STATUSES)[number];
  /** Null where the deadline decided. */
  @Optional('uuid') decided_by!: string | null;
  @Optional('timestamptz') decided_at!: string | null;
  @Optional('text') comment!: string | null;
  @Optional('text') removal!: (typeof REMOVAL_STATUSES)[number] | null;
  @Optional('timestamptz') verified_at!: string | null;
}

export type ItemState = Fields<CertificationItem> & { id: string };

export const certificationItems = new Resource({
  name: 'certification-item',
  table: CertificationItem,
  verbs: ['certified', 'revoked', 'closed', 'reassigned', ...REMOVAL_STATUSES.map((status) => `removal-${status}`)],
  personal: { comment: null },
});

export function pairOf({ user_id, entitlement_id }: Pick<ItemState, 'user_id' | 'entitlement_id'>): string {
  return `${user_id} ${entitlement_id}`;
}

/** Tells whether an item's access is held at present. */
export async function stillHeld(tx: Transaction, items: ItemState[]): Promise<(item: ItemState) => boolean> {
  const held = new Set(
    (await tx.findAll(AssignmentRow, 'user_id', unique(items.map(({ user_id }) => user_id)))).map(pairOf),
  );
  return (item) => held.has(pairOf(item));
}

export interface Review {
  ids: string[];
  decision: 'certify' | 'revoke';
  comment: string | null;
}

export const decideItems = route<Review, null>('governance', 'decide-items');
export const reassignItems = route<{ ids: string[]; reviewerId: string }, null>('governance', 'reassign-items');
