import type { Account } from '@tenure/accounts';
import type { AccountState, HeldGroup } from '@tenure/connectors/contract';
import { derivedId } from '@tenure/platform/runtime';
import type { Attributes } from '@tenure/rules';
import type { AccountShaper, Person } from '../accounts/account-shaper';
import type { FormerValues } from '../accounts/desired-accounts';
import type { Catalogue } from '../inventory/target';
import type { Delivery } from './delivery';

/** A delivery with what is known of its person. */
export type DueDelivery = Delivery & Person & { revision: number | null; former: FormerValues | null };

export const WITH_PERSON = `
  LEFT JOIN LATERAL (SELECT desired, revision, former FROM desired_accounts WHERE user_id = due.user_id OFFSET 0) AS wanted ON true
  LEFT JOIN LATERAL (SELECT attributes FROM users WHERE id = due.user_id OFFSET 0) AS person ON true`;

/** What a delivery is to bring about. */
export interface Goal {
  state: AccountState;
  name: string | null;
  values: Attributes;
  variables: Attributes;
  hold: HeldGroup[];
}

export function goalOf(delivery: DueDelivery, shaper: AccountShaper, catalogue: Catalogue): Goal {
  const variables = shaper.variablesOf(delivery);
  const { desired } = delivery;
  return {
    state: shaper.stateOf(desired),
    ...shaper.valuesOf(variables),
    variables,
    hold: shaper.holdOf(desired, catalogue),
  };
}

export function digestOf({ state, values, hold }: Goal): string {
  return derivedId(JSON.stringify([state, values, hold]));
}

/** A change to an account's record. It is applied to the record as it is stored by then, since an admin may have changed that. */
export interface Edit {
  /** As the delivery found it, or made it. */
  account: Account;
  kind: 'created' | 'observed' | 'written';
  at: string;
  apply(account: Account): Account;
}

export type Outcome =
  /** Nothing had changed, so nothing was sent. */
  | { type: 'skipped' }
  /** The connector's settings changed first, so its next worker has to do it. */
  | { type: 'overtaken' }
  | { type: 'withheld'; why: 'mode' | 'doubt' }
  /** @param doubt why the read-back proves less than all */
  | { type: 'done'; doubt: string | null; awaitsListing?: true }
  | { type: 'awaits_listing' }
  /** The target's reads lag, so they show nothing until then. */
  | { type: 'settling'; until: number }
  | { type: 'failed'; error: unknown; awaitsListing?: boolean };

/** How far one attempt came. */
export interface Attempt {
  delivery: DueDelivery;
  goal: Goal;
  outcome: Outcome;
  applied_at: string | null;
  read_back_at: string | null;
  searched_at: string | null;
  account_id: string | null;
  tried_name: string | null;
  readable: boolean;
  edits: Edit[];
}

export function newAttempt(delivery: DueDelivery, goal: Goal, readable: boolean): Attempt {
  const { account_id, tried_name, searched_at } = delivery;
  const nothing = { applied_at: null, read_back_at: null, edits: [] };
  return { delivery, goal, outcome: { type: 'skipped' }, ...nothing, searched_at, account_id, tried_name, readable };
}

export function errorOf({ outcome }: Attempt): unknown {
  return outcome.type === 'failed' ? outcome.error : null;
}
