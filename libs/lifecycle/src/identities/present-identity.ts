import type { Transaction } from '@tenure/platform/database';
import type { Journal } from '@tenure/platform/event-store';
import { newId, notFound, SYSTEM_ACTOR } from '@tenure/platform/runtime';
import type { RulesCache, TenantRules } from '@tenure/policies/contract';
import { catchUp } from './catch-up';
import { evolve, type Identity } from './identity';
import { loadIdentity } from './load-identities';

export interface PresentIdentity {
  identity: Identity;
  rules: TenantRules;
}

/** The identity as it stands this instant, with what has fallen due counted even if its timer has yet to fire. */
export async function presentIdentity(
  tx: Transaction,
  journal: Journal,
  cache: RulesCache,
  id: string,
): Promise<PresentIdentity> {
  const rules = await cache.current(tx);
  const stored = await loadIdentity(tx, journal, id);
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
