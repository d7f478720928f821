import { Column, Entity } from 'typeorm';
import { route } from '@tenure/platform/bus';
import { Optional, Transaction } from '@tenure/platform/database';
import { Resource, ResourceRow } from '@tenure/platform/event-store';
import { Choice, Defaults, Integer, Text } from '@tenure/platform/http';
import { riskFactsOf, type RiskFacts } from './risk-facts';
import { rescoreEveryone } from './risk-scores';
import { scoreOf } from './score';

export const RISK_ACTIONS = ['review', 'add_approval_step', 'suspend'] as const;
const SUBJECTS = ['everyone', 'people', 'machines'] as const;

@Entity('risk_policies')
export class RiskPolicy extends ResourceRow {
  @Column('text') name!: string;
  @Column('integer') threshold!: number;
  @Column('text') action!: (typeof RISK_ACTIONS)[number];
  @Column('text') applies_to!: (typeof SUBJECTS)[number];
  @Optional('timestamptz') deleted_at!: string | null;
}

export const riskPolicies = new Resource({
  name: 'risk-policy',
  table: RiskPolicy,
  verbs: ['deleted'],
  onChange: rescoreEveryone,
});

@Defaults()
export class NewRiskPolicy {
  @Text() name!: string;
  @Integer(1, 100, { description: 'It acts when a score reaches this.' }) threshold!: number;
  @Choice(RISK_ACTIONS) action!: RiskPolicy['action'];
  @Choice(SUBJECTS, { optional: true }) applies_to: RiskPolicy['applies_to'] = 'everyone';
}

export class RiskPolicyChanges {
  @Text({ optional: true }) name?: string;
  @Integer(1, 100, { optional: true }) threshold?: number;
  @Choice(SUBJECTS, { optional: true }) applies_to?: RiskPolicy['applies_to'];
}

export const createRiskPolicy = route<NewRiskPolicy, RiskPolicy>('governance', 'create-risk-policy');
/** With null it is deleted. */
export const changeRiskPolicy = route<{ id: string; changes: RiskPolicyChanges | null }, RiskPolicy>(
  'governance',
  'change-risk-policy',
);

export async function policiesReachedIn(tx: Transaction): Promise<(facts: RiskFacts, score: number) => RiskPolicy[]> {
  const policies = await tx.sql<RiskPolicy>('SELECT * FROM risk_policies WHERE deleted_at IS NULL');
  return ({ type }, score) =>
    policies.filter(
      ({ threshold, applies_to }) => score >= threshold && applies_to !== (type === 'person' ? 'machines' : 'people'),
    );
}

/** By the score as it is this instant. */
export async function needsFurtherApproval(tx: Transaction, userId: string): Promise<boolean> {
  if ((await tx.count(`risk_policies WHERE action = 'add_approval_step' AND deleted_at IS NULL`)) === 0) return false;
  const reached = await policiesReachedIn(tx);
  return (await riskFactsOf(tx, [userId])).some((facts) =>
    reached(facts, scoreOf(facts, Date.now()).score).some(({ action }) => action === 'add_approval_step'),
  );
}
