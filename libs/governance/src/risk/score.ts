import { DAY, type Instant } from '@tenure/platform/runtime';
import { RISK_LEVELS } from '@tenure/policies/contract';
import type { RiskLevel } from '../cases/org-chart';
import type { Held, RiskFacts } from './risk-facts';
import { toolDepartures } from './tool-baseline';

export const FACTORS = [
  'entitlements',
  'criticality',
  'unusual_access',
  'credential_age',
  'sod_exposure',
  'staleness',
  'tool_use',
] as const;

export interface Factor {
  factor: (typeof FACTORS)[number];
  points: number;
  detail: string;
  /** The entitlements or tools behind it. */
  ids: string[];
}

export interface Score {
  score: number;
  level: RiskLevel;
  factors: Factor[];
}

const CRITICALITY = { low: 0, medium: 2, high: 8, critical: 15 };
const LEAST_PEERS = 5;

export function daysSince(time: string, now: Instant): number {
  return Math.max(Math.floor((now - Date.parse(time)) / DAY), 0);
}

function factor(name: Factor['factor'], points: number, most: number, detail: string, ids: string[] = []): Factor {
  return { factor: name, points: Math.min(points, most), detail, ids };
}

function accessFactors({ held, violations, exempted }: RiskFacts): Factor[] {
  const weighty = held.filter(({ risk_level }) => risk_level !== 'low');
  const unusual = held.filter(({ peers, peers_holding }) => peers >= LEAST_PEERS && peers_holding * 10 < peers);
  const idsOf = (some: Held[]): string[] => some.map(({ id }) => id).sort();
  return [
    factor('entitlements', Math.ceil(held.length / 3), 10, `Entitlements held: ${held.length}.`),
    factor(
      'criticality',
      weighty.reduce((sum, { risk_level }) => sum + CRITICALITY[risk_level], 0),
      30,
      `Above low risk: ${weighty.length}.`,
      idsOf(weighty),
    ),
    factor(
      'unusual_access',
      5 * unusual.length,
      20,
      `Held by under a tenth of peers: ${unusual.length}.`,
      idsOf(unusual),
    ),
    factor(
      'sod_exposure',
      20 * (violations - exempted) + 8 * exempted,
      25,
      `SoD rules broken: ${violations}, with an exemption: ${exempted}.`,
    ),
  ];
}

function credentialAge({ credential_at }: RiskFacts, now: Instant): Factor {
  if (credential_at === null) return factor('credential_age', 0, 0, 'No password or key.');
  const days = daysSince(credential_at, now);
  return factor(
    'credential_age',
    5 * Math.floor(days / 90),
    15,
    `Days since the oldest password or key was made: ${days}.`,
  );
}

/** Tenure sees a machine's use itself. Of a person it knows only what is reported. */
function staleness({ last_active_at, created_at, type }: RiskFacts, now: Instant): Factor {
  const since = last_active_at ?? (type === 'person' ? null : created_at);
  if (since === null) return factor('staleness', 0, 0, 'No activity is on record.');
  const days = daysSince(since, now);
  return factor('staleness', 5 * Math.floor(days / 30), 15, `Days without activity: ${days}.`);
}

function toolUse({ tool_uses }: RiskFacts, now: Instant): Factor {
  const tools = toolDepartures(tool_uses, now);
  if (tools === null) return factor('tool_use', 0, 0, 'There is no baseline until it has a week of use.');
  return factor('tool_use', 15 * tools.length, 30, `Tools used unlike its baseline: ${tools.length}.`, tools);
}

/** From 0 to 100: the sum of its factors. */
export function scoreOf(facts: RiskFacts, now: Instant): Score {
  const factors = [
    ...accessFactors(facts),
    credentialAge(facts, now),
    staleness(facts, now),
    ...(facts.type === 'agent' ? [toolUse(facts, now)] : []),
  ];
  const score = Math.min(
    factors.reduce((sum, { points }) => sum + points, 0),
    100,
  );
  return { score, level: RISK_LEVELS[Math.floor(score / 25)] ?? 'critical', factors };
}
