import { newId, notFound, SYSTEM_ACTOR } from '@tenure/platform/runtime';
import type { TenantRules } from '@tenure/policies/contract';
import { catchUp } from './catch-up';
import { evolve, type Identity } from './identity';

export interface PresentIdentity {
  identity: Identity;
  rules: TenantRules;
}

/** The identity as it stands this instant, with what has fallen due counted even if its timer has yet to fire. */
export function presentIdentity(stored: Identity, rules: TenantRules): PresentIdentity {
  if (stored.state === null) throw notFound('identity');
  const nobody = (): null => null;
  const world = {
    now: Date.now(),
    actor: SYSTEM_ACTOR,
    operationId: null,
    rules,
    newId,
    holderOfEmail: nobody,
    holderOfExternalId: nobody,
    holderOfKey: nobody,
    stateOfPerson: nobody,
    isLastAdmin: (): boolean => false,
  };
  return { identity: (stored.erased ? [] : catchUp(stored, world)).reduce(evolve, stored), rules };
}
