import type { Attributes } from '@tenure/rules';

export interface TargetGroup {
  /** The target's own id, which survives a renaming and a move. */
  id: string;
  name: string;
  /** Where it lies, such as its DN. An entitlement may name it by that. */
  path?: string;
  /** The target decides who is in it, as for a dynamic group, so it is not adopted. */
  readOnly?: true;
}

/** What a target says of one account. Listings, searches and read-backs all give this. */
export interface Observation {
  /** The target's own id, which survives a renaming and a move. */
  targetId: string;
  name: string | null;
  /** Its holder's full name. It can suggest a match, and never makes one. */
  displayName: string | null;
  employeeNumber: string | null;
  /** SCIM's. Another system may have set it, so it counts only where it is some person's id. */
  externalId?: string | null;
  /** Every email address, aliases included. */
  addresses: string[];
  enabled: boolean;
  /** It is disabled, but in a way that a leaver's account should go beyond. */
  paused?: true;
  /**
   * The attributes that were asked for, in the form in which a mapping gives them: null for none, the value itself for
   * one, and a list for several. An attribute that the connector cannot read is left out.
   */
  values: Attributes;
  /** Attributes that an ordinary update leaves alone on this account, such as the one that names an LDAP entry. */
  fixed?: string[];
  /** Why disabling it here does not keep its holder out. A sentence for an admin, with no personal values. */
  caveat?: string;
  /** It lies outside the part of the target that the connector lists. */
  outside?: true;
  /** Null where the target does not say, which is not the same as none. Left out where that was not asked. */
  groups?: TargetGroup[] | null;
}

/** What a connector can see and do at its target. The plan lists no more than this, and proof claims no more. */
export interface Abilities {
  lists: boolean;
  groups: boolean;
  updates: boolean;
  deletes: boolean;
  endsSessions: boolean;
  /** The target may show an account as disabled that is not, so a disable is sent whatever was read. */
  misreadsState: boolean;
  /** For how many milliseconds after a write a read may still give the old answer. */
  lag: number;
  /** What it cannot see or end, a sentence each, for admins and auditors. */
  limits: string[];
}
