import { Column, Entity, Index } from 'typeorm';
import { route } from '@tenure/platform/bus';
import { Resource, ResourceRow, type Author } from '@tenure/platform/event-store';
import { DAY, isoTime, newId, present, type Instant } from '@tenure/platform/runtime';
import type { RiskFacts } from './risk-facts';
import { daysSince, scoreOf } from './score';
import { BASELINE_DAYS, toolDepartures } from './tool-baseline';

export const RESULTS = ['pass', 'warn', 'fail'] as const;

export interface Finding {
  check: string;
  result: (typeof RESULTS)[number];
  detail: string;
}

@Entity('security_assessments')
@Index('security_assessments_by_agent', ['tenant_id', 'user_id'])
export class SecurityAssessment extends ResourceRow {
  @Column('uuid') user_id!: string;
  /** The worst of its findings'. */
  @Column('text') result!: Finding['result'];
  @Column('integer') score!: number;
  @Column('jsonb') findings!: Finding[];
}

export const securityAssessments = new Resource({ name: 'security-assessment', table: SecurityAssessment });

export const assessAgent = route<string, string>('governance', 'assess-agent');

interface Posture {
  id: string;
  owner_active: boolean;
  has_backup: boolean;
  expires: boolean;
  idle_tools: number;
  assessed_at: string | null;
}

function findingsOn(facts: RiskFacts, posture: Posture, now: Instant): Finding[] {
  const finding = (check: string, holds: boolean, otherwise: Finding['result'], good: string, bad: string): Finding =>
    holds ? { check, result: 'pass', detail: good } : { check, result: otherwise, detail: bad };
  const age = facts.credential_at === null ? 0 : daysSince(facts.credential_at, now);
  const critical = facts.held.filter(({ risk_level }) => risk_level === 'critical').length;
  const departures = toolDepartures(facts.tool_uses, now)?.length ?? 0;
  return [
    finding('owner', posture.owner_active, 'fail', 'Its owner is active.', 'Its owner is not active.'),
    finding('backup_owner', posture.has_backup, 'warn', 'It has a backup owner.', 'It has no backup owner.'),
    finding('expiry', posture.expires, 'warn', 'It expires.', 'It never expires.'),
    finding(
      'credentials',
      age < 90,
      age < 180 ? 'warn' : 'fail',
      'No key is 90 days old.',
      `A key is ${age} days old.`,
    ),
    finding(
      'critical_access',
      critical === 0,
      'warn',
      'It holds nothing critical.',
      `Critical entitlements: ${critical}.`,
    ),
    finding(
      'separation_of_duties',
      facts.violations === facts.exempted,
      'fail',
      'It breaks no SoD rule.',
      'It breaks an SoD rule.',
    ),
    finding(
      'unused_tools',
      posture.idle_tools === 0,
      'warn',
      'No tool has lain idle for four weeks.',
      `Tools idle for four weeks: ${posture.idle_tools}.`,
    ),
    finding(
      'tool_use',
      departures === 0,
      'fail',
      'Nothing departs from its baseline.',
      `Tools used unlike its baseline: ${departures}.`,
    ),
  ];
}

/** @param everyDays those who have been assessed within so many are left out */
export async function assessAgents(author: Author, agents: RiskFacts[], everyDays: number): Promise<string[]> {
  if (agents.length === 0) return [];
  const now = Date.now();
  const postures = await author.tx.sql<Posture>(
    `SELECT id, backup_owner_id IS NOT NULL AS has_backup, expires_at IS NOT NULL AS expires,
            EXISTS (SELECT FROM users WHERE id = owner_id AND base_state = 'active') AS owner_active,
            (SELECT max(created_at) FROM security_assessments WHERE user_id = machines.id) AS assessed_at,
            (SELECT count(*)::integer FROM links WHERE user_id = machines.id AND type = 'tool' AND ended_at IS NULL AND created_at < $2
               AND NOT EXISTS (SELECT FROM tool_uses WHERE user_id = machines.id AND tool_id = target_id AND day >= $3)) AS idle_tools
     FROM machines WHERE id = ANY ($1)`,
    [agents.map(({ id }) => id), isoTime(now - BASELINE_DAYS * DAY), Math.floor(now / DAY) - BASELINE_DAYS],
  );
  const rows = postures
    .filter(({ assessed_at }) => assessed_at === null || daysSince(assessed_at, now) >= everyDays)
    .map((posture) => {
      const facts = present(
        agents.find(({ id }) => id === posture.id),
        'the agent',
      );
      const findings = findingsOn(facts, posture, now);
      const result = RESULTS.findLast((each) => findings.some((finding) => finding.result === each)) ?? 'pass';
      return { id: newId(), user_id: posture.id, result, score: scoreOf(facts, now).score, findings };
    });
  await securityAssessments.saveAll(
    author,
    rows.map((row) => ({ verb: 'created', row })),
  );
  return rows.map(({ id }) => id);
}
