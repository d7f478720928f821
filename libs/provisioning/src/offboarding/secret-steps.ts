import type { KnownSecret } from '../secrets/known-secrets';
import type { SecretKind } from '../secrets/secret-makers';
import type { Attestation } from './attestations';
import type { OffboardingStep } from './step';

/** Another system checks these, so Tenure cannot see that an old value has stopped working. */
const CHECKED_ELSEWHERE: SecretKind[] = [
  'connector_credentials',
  'directory_credentials',
  'audit_sink_secret',
  'oidc_secret',
];

type Outcome = Pick<OffboardingStep, 'status' | 'evidence'> & Partial<OffboardingStep>;

function whyOpen({ kind, dropped_at, expires_at }: KnownSecret): string {
  if (dropped_at !== null)
    return 'They know this secret. Tenure no longer uses it, but the other system may still take it. Revoke it there, then accept it.';
  if (kind === 'password') return 'They set this password, and it still works. Have it changed, or accept it.';
  const works = expires_at === null ? 'still works' : `works until ${expires_at}`;
  return `They made or were shown this secret, and it ${works}. Rotate it, or accept it.`;
}

function outcomeOf(secret: KnownSecret, accepted: Attestation | undefined, began: string): Outcome {
  if (!secret.works) {
    const at = secret.ends ? began : (secret.ended_at ?? began);
    return CHECKED_ELSEWHERE.includes(secret.kind)
      ? { status: 'verified', evidence: 'reported', applied_at: at, confirmed_at: at, confirmed_by: secret.replaced_by }
      : { status: 'verified', evidence: 'read_back', applied_at: at, read_back_at: at };
  }
  if (accepted === undefined) return { status: 'unconfirmed', evidence: null, error: whyOpen(secret) };
  const { created_at: confirmed_at, attested_by: confirmed_by } = accepted;
  return { status: 'verified', evidence: 'attested', confirmed_at, confirmed_by };
}

/** A step for each secret that a leaver knows, and that was in use when they left or has been made since. */
export function secretSteps(secrets: KnownSecret[], attestations: Attestation[], began: string): OffboardingStep[] {
  return secrets
    .filter(({ ended_at, dropped_at }) => (ended_at ?? dropped_at ?? began) >= began)
    .map((secret) => {
      const { id, kind, name, holder_id, since } = secret;
      const from = since > began ? since : began;
      const accepted = attestations.findLast((each) => each.secret_id === id && each.created_at >= from);
      return {
        type: 'secret',
        secret: { id, kind, name, holder_id, known_since: since },
        application_id: null,
        application_name: null,
        connector_id: null,
        connector_name: null,
        contradicted: false,
        sequence: null,
        commanded_at: from,
        applied_at: null,
        read_back_at: null,
        searched_at: null,
        next_check_at: null,
        confirmed_at: null,
        confirmed_by: null,
        error: null,
        accounts: [],
        ...outcomeOf(secret, accepted, began),
      };
    });
}

export function openSecretsIn(steps: OffboardingStep[]): string[] {
  return steps.flatMap(({ secret, status }) => (secret === undefined || status === 'verified' ? [] : secret.id));
}
