import type { Attributes, ParameterValues } from '@tenure/rules';

export type AccountState = 'enabled' | 'disabled' | 'deleted';

export interface HeldGroup {
  id: string;
  /** What the target calls it: the entitlement's external id, else its name. */
  key: string;
  name: string;
  parameters?: ParameterValues;
}

/** How one person's account should be. */
export interface DesiredAccount {
  user: { id: string; external_id: string | null; email: string | null; display_name: string | null };
  sequence: number;
  state: AccountState;
  /** What Tenure last applied, if anything. */
  stateBefore: AccountState | null;
  /** The person has left, rather than been suspended or lost this application. */
  hasLeft: boolean;
  /** What the receiver knows them by. It may set this, and the host keeps it beyond their erasure. */
  accountId: string | null;
  name: string | null;
  /** The mapping's outcome, by the target's attribute. */
  values: Attributes;
  /** What templates read. */
  variables: Attributes;
  hold: HeldGroup[];
  /** Keys that Tenure has granted and now takes away. */
  revoke: string[];
}

/** A system whose accounts Tenure cannot read. It is told each account's whole desired state. */
export interface Receiver {
  /** What is so already is no error. */
  apply(account: DesiredAccount): Promise<void>;
  endSessions?(account: DesiredAccount): Promise<unknown>;
  /** Whether the person still has something there. Without it, someone has to confirm what was applied. */
  isActive?(account: DesiredAccount): Promise<boolean>;
}
