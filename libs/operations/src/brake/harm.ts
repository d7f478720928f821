import type { Transaction } from '@tenure/platform/database';
import type { Attributes } from '@tenure/rules';

/**
 * What a change would do to one person, the worst first. `leaving` is a leaver whom a feed names, and has a threshold of
 * its own. `twin` is a joiner with someone else's address, who is not counted and waits only if the others do.
 */
export const HARM_KINDS = ['leaving', 'absence', 'suspension', 'access', 'email', 'account_name', 'twin'] as const;

/** One of a person's fields, before and after. Null is empty. */
export interface Change {
  field: string;
  from: string | null;
  to: string | null;
}

export interface Harm {
  kind: (typeof HARM_KINDS)[number];
  entitlementIds: string[];
  changes: Change[];
}

/** What the brake needs of a decision's outcome. */
export interface Judged {
  identityId: string;
  /** Only in a watched job, which has no receipt, since this holds personal values. */
  harm?: Harm;
  /** The decision was not kept, because of its harm. */
  waits?: true;
}

/** By the connector's id, the names that its mapping gives to the accounts that a person has. */
export type AccountNames = (
  user: { id: string; external_id: string | null; email: string | null; display_name: string | null },
  attributes: Attributes,
  applicationIds: Set<string>,
) => Map<string, string | null>;

/** Provisioning knows what accounts are called. */
export abstract class AccountNaming {
  abstract current(tx: Transaction): Promise<AccountNames>;
}

/** Has the decider say what harm each of a job's commands does. Unless the job is a rehearsal, those that do any are not kept. */
export interface Watch {
  accountNames: AccountNames;
}
