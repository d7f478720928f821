import { Column, Entity, Index } from 'typeorm';
import { route } from '@tenure/platform/bus';
import { Optional } from '@tenure/platform/database';
import { Resource, ResourceRow, type Fields } from '@tenure/platform/event-store';
import type { ParameterValues } from '@tenure/rules';
import type { RiskLevel } from '../cases/org-chart';
import type { StepKind } from '../settings/governance-settings';

export const REQUEST_STATUSES = ['pending', 'approved', 'rejected', 'cancelled', 'expired'] as const;

export interface ApprovalStep {
  kind: StepKind;
  /** Whose owner is asked. */
  entitlement_id: string | null;
  /** Whom the rules named when it was handed out. Null for the admins. */
  routed_to: string | null;
  decision: 'approved' | 'rejected' | null;
  decided_by: string | null;
  decided_at: string | null;
}

/** For one entitlement or one role. One that is pending with every step approved is on its way to lifecycle. */
@Entity('access_requests')
@Index('access_requests_by_user', ['tenant_id', 'user_id'])
@Index('access_requests_pending', ['tenant_id'], { where: `status = 'pending'` })
export class AccessRequest extends ResourceRow {
  @Column('uuid') user_id!: string;
  @Optional('uuid') requested_by!: string | null;
  @Optional('uuid') entitlement_id!: string | null;
  @Optional('uuid') role_id!: string | null;
  @Optional('jsonb') parameters!: ParameterValues | null;
  @Column('text') risk_level!: RiskLevel;
  @Optional('text') justification!: string | null;
  /** When the access is to end. */
  @Optional('timestamptz') expires_at!: string | null;
  @Column('text') status!: (typeof REQUEST_STATUSES)[number];
  /** Why Tenure itself ended it. */
  @Optional('text') reason_code!: string | null;
  @Optional('text') reason!: string | null;
  @Column('jsonb') steps!: ApprovalStep[];
  /** The approvers' words, by the number of their step. */
  @Column('jsonb') comments!: Record<string, string>;
  /** Any of these may decide the present step. Escalation adds to them. */
  @Column('uuid', { array: true }) approver_ids!: string[];
  @Column('boolean') with_admins!: boolean;
  @Column('integer') escalation_level!: number;
  @Optional('timestamptz') remind_at!: string | null;
  @Optional('timestamptz') escalate_at!: string | null;
  /** When it expires undecided. */
  @Column('timestamptz') deadline!: string;
  @Optional('timestamptz') wake_at!: string | null;
}

export type RequestState = Fields<AccessRequest> & { id: string };

export const accessRequests = new Resource({
  name: 'access-request',
  table: AccessRequest,
  verbs: ['step-approved', 'reminded', 'escalated', 'reassigned', 'approved', 'rejected', 'cancelled', 'expired'],
  personal: { justification: null, comments: {} },
});

export interface Wish {
  entitlement_id?: string;
  role_id?: string;
  parameters?: ParameterValues;
}

export interface Cart {
  userId: string;
  wishes: Wish[];
  justification: string;
  expiresAt: string | null;
  /** The caller may ask for anyone, and not only for themselves and those who report to them. */
  forAnyone: boolean;
}

export type RequestAct = { id: string } & (
  | { act: 'approve' | 'reject'; comment: string | null }
  | { act: 'cancel'; forAnyone: boolean }
  | { act: 'reassign'; approverId: string }
);

export const submitCart = route<Cart, string[]>('governance', 'submit-cart');
export const actOnRequest = route<RequestAct, null>('governance', 'act-on-request');
