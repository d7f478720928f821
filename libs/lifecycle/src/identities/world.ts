import type { Actor, Instant } from '@tenure/platform/runtime';
import type { TenantRules } from '@tenure/policies/contract';
import type { State } from '@tenure/rules';
import type { Identity } from './identity';

/** All that a decision may know beside the identity itself. */
export interface World {
  now: Instant;
  /** For acting, one after another, on things that fell due before now; or for trying out a later instant. */
  asOf?: Instant;
  actor: Actor;
  operationId: string | null;
  rules: TenantRules;
  newId(): string;
  /** The id of the identity that has this email address. */
  holderOfEmail(email: string): string | null;
  holderOfExternalId(externalId: string): Identity | null;
  holderOfKey(feed: string, key: string): string | null;
  /** Known for those whom the command names. Null for anything but a person. */
  stateOfPerson(id: string): State | null;
  /** Known where a command may end someone's access by hand. */
  isLastAdmin(id: string): boolean;
}
