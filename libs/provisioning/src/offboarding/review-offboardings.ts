import { raiseAlert } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';
import type { Author } from '@tenure/platform/event-store';
import { isoTime, MINUTE, runsOf, unique } from '@tenure/platform/runtime';
import { readSettings } from '@tenure/policies/contract';
import type { SecretMaker } from '../secrets/secret-makers';
import { Offboarding, openOffboardings } from './offboarding';
import { recordProofs, type Verdict } from './proofs';
import { openSecretsIn } from './secret-steps';
import type { OffboardingStep } from './step';
import { stepsOf } from './steps';

/** Tells `SecretWatch` which secrets to look at. A maker's row that came during the review stays new to it. */
async function noteOpenSecrets(
  tx: Transaction,
  seen: SecretMaker[],
  steps: Map<string, OffboardingStep[]>,
): Promise<void> {
  for (const { user_id, secret_id, since, holds_up } of seen) {
    const isOpen = openSecretsIn(steps.get(user_id) ?? []).includes(secret_id);
    if (isOpen !== holds_up)
      await tx.sql('UPDATE secret_makers SET holds_up = $4 WHERE secret_id = $1 AND user_id = $2 AND since = $3', [
        secret_id,
        user_id,
        since,
        isOpen,
      ]);
  }
}

async function review(author: Author, open: Offboarding[]): Promise<string[]> {
  const { tx } = author;
  const now = Date.now();
  const made = await tx.sql<SecretMaker>(
    'SELECT * FROM secret_makers WHERE user_id = ANY ($1) AND NOT ends AND (replaced_at IS NULL OR holds_up IS NOT FALSE)',
    [open.map(({ user_id }) => user_id)],
  );
  const allSteps = await stepsOf(tx, open);
  await noteOpenSecrets(tx, made, allSteps);
  const [changed, verdicts, withdrawn] = [[] as Offboarding[], [] as Verdict[], [] as string[]];
  let allowance: number | undefined;
  for (const row of open) {
    const steps = allSteps.get(row.user_id) ?? [];
    const verified_at = steps.every(({ status }) => status === 'verified') ? (row.verified_at ?? isoTime(now)) : null;
    const failing = steps.some(
      ({ status, contradicted }) => status === 'failed' || (contradicted && row.first_verified_at !== null),
    );
    if (verified_at === row.verified_at && failing === row.failing) continue;
    const offboarding = { ...row, verified_at, failing, first_verified_at: row.first_verified_at ?? verified_at };
    changed.push(offboarding);
    const isDisproved =
      failing && !row.failing && row.first_verified_at !== null && steps.some((step) => step.contradicted);
    if (verified_at !== null) verdicts.push({ type: 'offboarding.verified', offboarding, steps });
    else if (isDisproved) verdicts.push({ type: 'offboarding.withdrawn', offboarding, steps });
    else if (row.verified_at !== null) verdicts.push({ type: 'offboarding.reopened', offboarding, steps });
    if (isDisproved) withdrawn.push(row.user_id);
    // The withdrawal has an alert of its own, and a deadline that passed long ago adds nothing to that.
    if (isDisproved && Date.parse(row.deadline) <= now) offboarding.alerted = true;
    if (row.verified_at === null || verified_at !== null) continue;
    // New work, as for a new connector, gets its own time.
    allowance ??= (await readSettings(tx)).offboarding_deadline_minutes * MINUTE;
    if (!failing && Date.parse(row.deadline) < now + allowance)
      Object.assign(offboarding, { deadline: isoTime(now + allowance), alerted: false });
  }
  await tx.upsert(Offboarding, changed);
  await recordProofs(author, verdicts, now);
  return withdrawn;
}

/** After anything that may complete a step, or undo one. The caller holds the accounts' lock. */
export async function reviewOffboardings(author: Author, userIds: string[]): Promise<void> {
  const withdrawn: string[] = [];
  for (const open of runsOf(await openOffboardings(author.tx, unique(userIds)), 1000))
    withdrawn.push(...(await review(author, open)));
  if (withdrawn.length === 0) return;
  const whose =
    withdrawn.length === 1 ? "A leaver's offboarding is" : `The offboardings of ${withdrawn.length} leavers are`;
  await raiseAlert(author.tx, {
    kind: 'verification_withdrawn',
    message: `${whose} no longer verified: a target shows access that may be theirs.`,
    user_id: withdrawn.length === 1 ? withdrawn[0] : null,
  });
}
