import type { Transaction } from '@tenure/platform/database';
import type { Caller } from '@tenure/platform/http';

/** An undo takes back a leaving or a suspension, and so gives back the person's role in Tenure. Auth provides this. */
export abstract class RoleReturns {
  /** Throws unless the caller could give each of these people the role that they may get back. */
  abstract check(tx: Transaction, caller: Caller, userIds: string[]): Promise<void>;
}
