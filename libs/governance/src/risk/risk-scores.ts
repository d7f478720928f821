import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { route } from '@tenure/platform/bus';
import { Optional, TenantRow, Transaction } from '@tenure/platform/database';
import { isoTime, MINUTE } from '@tenure/platform/runtime';
import { lockGovernance } from '../cases/desk';
import type { RiskLevel } from '../cases/org-chart';
import type { Factor } from './score';

/** Scores follow the clock and plain rows such as activity, so they are worked out again rather than replayed. */
@Entity('risk_scores')
@Index('risk_scores_due', ['due_at'])
@Index('risk_scores_suspending', ['tenant_id'], { where: 'suspend_since IS NOT NULL' })
export class RiskScore extends TenantRow {
  @PrimaryColumn('uuid') user_id!: string;
  /** Null until it has first been worked out, like the next three. */
  @Optional('integer') score!: number | null;
  @Optional('text') level!: RiskLevel | null;
  @Optional('jsonb') factors!: Factor[] | null;
  @Optional('timestamptz') computed_at!: string | null;
  @Column('timestamptz') due_at!: string;
  /** How far large loads may put `due_at` off. Null while no change waits to be scored. */
  @Optional('timestamptz') due_by!: string | null;
  /** The policies whose threshold it has reached. Each acts when it gets here, and not again while it stays. */
  @Column('uuid', { array: true }) policy_ids!: string[];
  /** A suspension that lifecycle has yet to hear of. */
  @Optional('timestamptz') suspend_since!: string | null;
}

const LONGEST_WAIT = 3 * MINUTE;

/**
 * A large load is scored after it, so that it does not slow provisioning, and loads that follow each other closely
 * are scored once, but no later than `LONGEST_WAIT` after the first. A score that is due already is not put off.
 */
export async function rescoreSoon(tx: Transaction, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  const now = Date.now();
  await tx.prepared(
    `INSERT INTO risk_scores AS stored (tenant_id, user_id, due_at, due_by, policy_ids) SELECT $1, unnest($2::uuid[]), $3, $4, '{}'
     ON CONFLICT (tenant_id, user_id) DO UPDATE
     SET due_at = least(excluded.due_at, coalesce(stored.due_by, stored.due_at)), due_by = coalesce(stored.due_by, excluded.due_by)
     WHERE stored.due_at > now()`,
    [tx.tenantId, ids.toSorted(), isoTime(now + (ids.length > 100 ? MINUTE : 0)), isoTime(now + LONGEST_WAIT)],
  );
}

export async function rescoreEveryone(tx: Transaction): Promise<void> {
  await lockGovernance(tx);
  await tx.sql('UPDATE risk_scores SET due_at = now() WHERE due_at > now()');
}

export const rescore = route<string, null>('governance', 'rescore', true);
