import { Column, Entity } from 'typeorm';
import { route } from '@tenure/platform/bus';
import { Optional } from '@tenure/platform/database';
import { Resource, ResourceRow, type Fields } from '@tenure/platform/event-store';
import { derivedId, newId } from '@tenure/platform/runtime';

export const SCOPES = ['everyone', 'application', 'department', 'machines'] as const;
export const TRIGGERS = ['mover', 'risk', 'unused'] as const;
export const CAMPAIGN_STATUSES = ['scheduled', 'launching', 'active', 'closing', 'completed', 'cancelled'] as const;

/** A micro-certification is a campaign with a trigger, over one identity. */
@Entity('certification_campaigns')
export class Campaign extends ResourceRow {
  @Column('text') name!: string;
  @Column('text') scope!: (typeof SCOPES)[number] | 'identity';
  @Optional('uuid') application_id!: string | null;
  @Optional('text') department!: string | null;
  @Optional('uuid') user_id!: string | null;
  @Optional('text') trigger!: (typeof TRIGGERS)[number] | null;
  @Column('text') reviewer!: 'manager' | 'owner';
  @Column('text') on_deadline!: 'keep' | 'revoke';
  @Optional('integer') repeat_every_days!: number | null;
  @Column('text') status!: (typeof CAMPAIGN_STATUSES)[number];
  @Column('timestamptz') starts_at!: string;
  @Column('timestamptz') deadline!: string;
  @Optional('timestamptz') finished_at!: string | null;
  /** The last identity that the launch has covered. */
  @Optional('uuid') cursor!: string | null;
  @Optional('timestamptz') wake_at!: string | null;
}

export type CampaignState = Fields<Campaign> & { id: string };

export const campaigns = new Resource({
  name: 'certification-campaign',
  table: Campaign,
  verbs: ['progressed', 'launched', 'reminded', 'completed', 'cancelled'],
});

/** Of the operation that removes what nobody decided by the deadline. */
export function enforcementOf(campaignId: string): string {
  return derivedId('unreviewed access', campaignId);
}

export type CampaignPlan = Pick<
  Campaign,
  | 'name'
  | 'scope'
  | 'application_id'
  | 'department'
  | 'reviewer'
  | 'on_deadline'
  | 'repeat_every_days'
  | 'starts_at'
  | 'deadline'
>;

export function scheduled(plan: CampaignPlan): CampaignState {
  return {
    ...plan,
    id: newId(),
    user_id: null,
    trigger: null,
    status: 'scheduled',
    finished_at: null,
    cursor: null,
    wake_at: plan.starts_at,
  };
}

export const planCampaign = route<CampaignPlan, string>('governance', 'plan-campaign');
export const cancelCampaign = route<string, null>('governance', 'cancel-campaign');
