import { isId } from '@tenure/platform/runtime';
import type { ApiClient } from './api-client';
import { namesOf, printable } from './people';
import { columns } from './table';

interface Step {
  type: string;
  count?: number;
  secret?: { kind: string; name: string | null };
  application_name: string | null;
  connector_name: string | null;
  status: string;
  evidence: keyof typeof EVIDENCE | null;
  confirmed_by: { id: string | null } | null;
  error: string | null;
  next_check_at: string | null;
  accounts: { name: string | null; match: string; enabled: boolean; gone: boolean }[];
}

export interface Offboarding {
  /** Null until the provisioning service has heard of the leaving. */
  id: string | null;
  status: keyof typeof STATUSES;
  steps: Step[];
  not_covered: { name: string; reason: string }[];
}

const STATUSES = { verified: 'is verified', in_progress: 'is in progress', needs_attention: 'needs attention' };

const EVIDENCE = {
  read_back: 'Read back from the target',
  searched: 'Searched, and none of theirs found',
  reported: 'Reported, not read back',
  attested: "A person's word, not read back",
};

const OF_SECRETS: Partial<typeof EVIDENCE> = {
  read_back: 'It no longer works',
  reported: 'Replaced in Tenure, not checked at the other system',
  attested: 'Accepted, and it may still work',
};

export function stateOfAccount({ enabled, gone }: { enabled: boolean; gone: boolean }): string {
  return gone ? 'gone' : enabled ? 'enabled' : 'disabled';
}

/** Whether Tenure has taken it as far as it can by itself. The status follows the steps a moment later. */
export function isSettled({ id, status, steps }: Offboarding): boolean {
  if (id === null || steps.some((step) => step.status === 'pending')) return false;
  return status === 'verified' || steps.some((step) => step.status !== 'verified');
}

function placeOf({ application_name, connector_name }: Step): string {
  const names = new Set([application_name, connector_name].filter((name) => name !== null));
  return [...names].join(', through ') || 'Tenure';
}

const WHOSE: Record<string, string> = { linked: '', ruled_out: ', ruled not to be theirs' };

function subjectOf({ type, count = 0, secret, accounts }: Step): string {
  if (secret !== undefined) return [secret.kind, secret.name ?? []].flat().join(': ');
  if (type !== 'account')
    return `${type === 'asset_transfer' ? 'Transfer' : 'Deletion'} of ${count} ${count === 1 ? 'asset' : 'assets'}`;
  const named = accounts.map(
    (account) =>
      `${account.name ?? 'no name'} (${stateOfAccount(account)}${WHOSE[account.match] ?? ', may be theirs'})`,
  );
  return named.join(', ');
}

function evidenceOf({ type, evidence, confirmed_by }: Step, names: Map<string, string>): string {
  if (evidence === null) return '';
  const giver = confirmed_by?.id ?? null;
  const words = (type === 'secret' ? OF_SECRETS[evidence] : undefined) ?? EVIDENCE[evidence];
  return giver === null ? words : `${words} (${names.get(giver) ?? giver})`;
}

function section(title: string, lines: string[]): string[] {
  return lines.length === 0 ? [] : [[title, ...lines.map((line) => `  ${printable(line)}`)].join('\n')];
}

export async function describeOffboarding(
  client: ApiClient,
  { status, steps, not_covered }: Offboarding,
): Promise<string> {
  const names = await namesOf(client, steps.flatMap(({ confirmed_by }) => confirmed_by?.id ?? []).filter(isId));
  const rows = steps.map((step) => [
    placeOf(step),
    step.status,
    evidenceOf(step, names),
    subjectOf(step),
    step.next_check_at ?? '',
  ]);
  return [
    `Their offboarding ${STATUSES[status]}.`,
    ...(rows.length === 0
      ? []
      : [columns(['Where', 'Status', 'Evidence', 'Accounts, assets or secrets', 'Next check'], rows)]),
    ...section(
      'Not verified:',
      steps.flatMap((step) =>
        step.error === null ? [] : `${step.secret ? subjectOf(step) : placeOf(step)}: ${step.error}`,
      ),
    ),
    ...section(
      'Not covered:',
      not_covered.map(({ name, reason }) => `${name}: ${reason}`),
    ),
  ].join('\n\n');
}
