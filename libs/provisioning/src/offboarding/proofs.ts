import { Column, Entity, PrimaryColumn } from 'typeorm';
import { TenantRow, type Transaction } from '@tenure/platform/database';
import { projection, type AuditNote, type Author, type Recorded, type StreamKind } from '@tenure/platform/event-store';
import { derivedId, present } from '@tenure/platform/runtime';
import { ACCOUNTS_LOCK } from '../deliveries/delivery';
import type { Offboarding } from './offboarding';
import type { OffboardingStep } from './step';

/** A step without names or a target's messages, so that it outlives an erasure. */
type ProvedStep = Omit<
  OffboardingStep,
  'application_name' | 'connector_name' | 'error' | 'accounts' | 'next_check_at'
> & {
  account_ids: string[];
};

interface ProofEvent {
  /** An offboarding is reopened when more comes to be done, and withdrawn when what was verified proves wrong. */
  type: 'offboarding.verified' | 'offboarding.reopened' | 'offboarding.withdrawn';
  data: { offboardingId: string; userId: string; steps: ProvedStep[]; notes: AuditNote[] };
  personal: null;
}

/** Each time that an offboarding became verified or stopped being so, with its steps as they then stood. */
@Entity('proofs')
export class ProofRow extends TenantRow {
  @PrimaryColumn('uuid') offboarding_id!: string;
  @PrimaryColumn('integer') revision!: number;
  @Column('uuid') user_id!: string;
  @Column('boolean') verified!: boolean;
  @Column('jsonb') steps!: ProvedStep[];
  @Column('timestamptz') at!: string;
}

const proofStreams: StreamKind<ProofEvent> = {
  upcasters: { 'offboarding.verified': [], 'offboarding.reopened': [], 'offboarding.withdrawn': [] },
};

function project(tx: Transaction, events: Recorded<ProofEvent>[]): Promise<void> {
  return tx.insert(
    ProofRow,
    events.map(({ type, data: { offboardingId, userId, steps }, revision, recordedAt }) => ({
      offboarding_id: offboardingId,
      revision,
      user_id: userId,
      verified: type === 'offboarding.verified',
      steps,
      at: recordedAt,
    })),
  );
}

export const proofsProjection = projection({
  name: 'proofs',
  kind: proofStreams,
  runs: 'append',
  lock: ACCOUNTS_LOCK,
  needsPersonal: false,
  tables: [ProofRow],
  apply: project,
});

export interface Verdict {
  type: ProofEvent['type'];
  offboarding: Offboarding;
  steps: OffboardingStep[];
}

export async function recordProofs({ tx, journal, actor }: Author, verdicts: Verdict[], now: number): Promise<void> {
  if (verdicts.length === 0) return;
  const streamIdOf = ({ offboarding }: Verdict): string => derivedId('proof', offboarding.id);
  const streams = await journal.load(tx, proofStreams, verdicts.map(streamIdOf));
  const appends = verdicts.map((verdict) => {
    const { type, offboarding } = verdict;
    const steps = verdict.steps.map(
      ({ application_name, connector_name, error, accounts, next_check_at, ...step }) => ({
        ...step,
        ...(step.secret && { secret: { ...step.secret, name: null } }),
        account_ids: accounts.map(({ id }) => id),
      }),
    );
    const notes = [
      { action: type, actor, subjectId: offboarding.user_id, details: { offboarding_id: offboarding.id } },
    ];
    const data = { offboardingId: offboarding.id, userId: offboarding.user_id, steps, notes };
    return {
      stream: present(streams.get(streamIdOf(verdict)), 'the stream'),
      events: [{ type, data, personal: null }],
    };
  });
  await project(tx, await journal.append(tx, proofStreams, appends, now));
}
