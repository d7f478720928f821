import { Column, Entity } from 'typeorm';
import { route } from '@tenure/platform/bus';
import { Transaction } from '@tenure/platform/database';
import { Resource, ResourceRow } from '@tenure/platform/event-store';
import { Choices, Decimal, Flag, Integer, Nested, Texts } from '@tenure/platform/http';
import type { RiskLevel } from '../cases/org-chart';

export const STEP_KINDS = ['manager', 'owner', 'admin'] as const;
export type StepKind = (typeof STEP_KINDS)[number];

const STEPS = { least: 0, optional: true };
const Hours = (description: string): PropertyDecorator => Decimal(0.0001, 8760, { optional: true, description });

class Workflows implements Partial<Record<RiskLevel, StepKind[]>> {
  @Choices(STEP_KINDS, STEPS) low?: StepKind[];
  @Choices(STEP_KINDS, STEPS) medium?: StepKind[];
  @Choices(STEP_KINDS, STEPS) high?: StepKind[];
  @Choices(STEP_KINDS, STEPS) critical?: StepKind[];
}

export class SettingsChanges {
  @Nested(Workflows, {
    optional: true,
    description: 'Who approves, in order, by risk level. With no step, a request is granted at once.',
  })
  workflows?: Workflows;
  @Hours('An approver is reminded this often.') remind_after_hours?: number;
  @Hours('Each level of escalation comes this long after the last.') escalate_after_hours?: number;
  @Integer(0, 10, {
    optional: true,
    description: "So many of the approver's managers are asked in turn, and then the admins.",
  })
  escalation_levels?: number;
  @Hours('An undecided request expires then.') expire_after_hours?: number;
  @Flag({ optional: true, description: 'Open a review when a mover keeps access that is not birthright.' })
  review_movers?: boolean;
  @Texts({
    most: 100,
    optional: true,
    description: 'Only a change of one of these counts as such a move. With none, any does.',
  })
  mover_attributes?: string[];
  @Integer(1, 3650, {
    nullable: true,
    description: 'Open a review of what has not been used for so long. Null turns it off.',
  })
  unused_days?: number | null;
  @Integer(1, 365, { optional: true, description: 'The time that such reviews get.' }) review_days?: number;
  @Integer(1, 365, { optional: true, description: 'Each agent is assessed this often.' }) assessment_days?: number;
}

@Entity('governance_settings')
export class GovernanceSettingsRow extends ResourceRow {
  /** What the tenant has changed. */
  @Column('jsonb') changed!: SettingsChanges;
}

export const governanceSettings = new Resource({ name: 'governance-settings', table: GovernanceSettingsRow });

export type GovernanceSettings = Required<Omit<SettingsChanges, 'workflows'>> & { workflows: Required<Workflows> };

const USUAL_STEPS: StepKind[] = ['manager', 'owner'];

export const USUAL_GOVERNANCE: GovernanceSettings = {
  workflows: { low: USUAL_STEPS, medium: USUAL_STEPS, high: USUAL_STEPS, critical: USUAL_STEPS },
  remind_after_hours: 24,
  escalate_after_hours: 72,
  escalation_levels: 2,
  expire_after_hours: 14 * 24,
  review_movers: true,
  mover_attributes: [],
  unused_days: 90,
  review_days: 14,
  assessment_days: 30,
};

export function withChanges<Base extends SettingsChanges>(base: Base, changes: SettingsChanges = {}): Base {
  return { ...base, ...changes, workflows: { ...base.workflows, ...changes.workflows } };
}

export async function readGovernanceSettings(tx: Transaction): Promise<GovernanceSettings> {
  const [row] = await tx.sql<GovernanceSettingsRow>('SELECT changed FROM governance_settings');
  return withChanges(USUAL_GOVERNANCE, row?.changed);
}

export const changeGovernanceSettings = route<SettingsChanges, null>('governance', 'change-settings');
