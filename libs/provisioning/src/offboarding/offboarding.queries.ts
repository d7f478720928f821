import { getIdentity } from '@tenure/lifecycle/contract';
import { readPage, type Listing, type Transaction } from '@tenure/platform/database';
import { notFound, present } from '@tenure/platform/runtime';
import { hasGone } from '@tenure/rules';
import { coverageOf } from './coverage';
import { OFFBOARDING_STATUS, type Offboarding, type OFFBOARDING_STATUSES } from './offboarding';
import { ProofRow } from './proofs';
import type { NotCovered, OffboardingStep } from './step';
import { stepsOf } from './steps';

export interface ShownOffboarding extends Pick<
  Offboarding,
  'user_id' | 'reason_category' | 'verified_at' | 'ended_at'
> {
  id: string | null;
  email: string | null;
  display_name: string | null;
  status: (typeof OFFBOARDING_STATUSES)[number];
  started_at: string;
  deadline: string | null;
  seconds_to_verified: number | null;
}

export interface DetailedOffboarding extends ShownOffboarding {
  steps: OffboardingStep[];
  not_covered: NotCovered[];
  /** Each time that it became verified or stopped being so, the oldest first. */
  history: Pick<ProofRow, 'at' | 'verified' | 'steps'>[];
}

export function offboardingListing(filters: Listing['filters']): Listing {
  return {
    select: `offboardings.id, user_id, email, display_name, ${OFFBOARDING_STATUS} AS status, reason_category, started_at, deadline, verified_at, ended_at,
             extract(epoch FROM first_verified_at - started_at)::float8 AS seconds_to_verified`,
    from: 'offboardings JOIN users ON users.id = user_id',
    filters,
    order: 'started_at DESC, offboardings.id',
  };
}

/** The one answer that every page, command and pack gives. Of someone who has come back, only the history is left. */
export async function inDetail(tx: Transaction, offboardings: ShownOffboarding[]): Promise<DetailedOffboarding[]> {
  const allSteps = await stepsOf(
    tx,
    offboardings.filter(({ ended_at }) => ended_at === null),
  );
  const notCovered = await coverageOf(tx);
  const proofs = await tx.findAll(
    ProofRow,
    'offboarding_id',
    offboardings.flatMap(({ id }) => id ?? []),
  );
  const histories = Map.groupBy(
    proofs.sort((a, b) => a.revision - b.revision),
    (row) => row.offboarding_id,
  );
  return offboardings.map((offboarding) => {
    const own = offboarding.ended_at === null ? allSteps.get(offboarding.user_id) : undefined;
    // A new entitlement counts at once, and the stored status follows it a moment later.
    const isAhead = offboarding.status === 'verified' && own?.some(({ status }) => status !== 'verified');
    return {
      ...offboarding,
      ...(isAhead && { status: 'in_progress', verified_at: null }),
      steps: own ?? [],
      not_covered: own === undefined ? [] : notCovered(own),
      history: histories.get(offboarding.id ?? '')?.map(({ at, verified, steps }) => ({ at, verified, steps })) ?? [],
    };
  });
}

export async function offboardingOf(tx: Transaction, userId: string): Promise<DetailedOffboarding> {
  const { base_state, email, display_name, updated_at } = await getIdentity(tx, userId);
  if (!hasGone(base_state)) throw notFound('offboarding: this user has not left');
  const listing = offboardingListing({
    'user_id = ? AND ended_at IS NULL AND offboardings.breaks = users.breaks': userId,
  });
  const [offboarding] = (await readPage<ShownOffboarding>(tx, listing, { limit: 1, offset: 0 })).items;
  if (offboarding !== undefined) return present((await inDetail(tx, [offboarding]))[0], 'the offboarding');
  // The provisioning service has yet to hear of it.
  const unknown = {
    id: null,
    reason_category: null,
    deadline: null,
    verified_at: null,
    ended_at: null,
    seconds_to_verified: null,
    steps: [],
    not_covered: [],
    history: [],
  };
  return { ...unknown, user_id: userId, email, display_name, status: 'in_progress', started_at: updated_at };
}
