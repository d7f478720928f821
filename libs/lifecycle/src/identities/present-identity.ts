import type { Transaction } from '@tenure/platform/database';
import type { Journal } from '@tenure/platform/event-store';
import { newId, notFound, SYSTEM_ACTOR } from '@tenure/platform/runtime';
import type { RulesCache, TenantRules } from '@tenure/policies/contract';
import { catchUp } from './catch-up';
import { evolve, newIdentity, type Identity } from './identity';
import { identityStreams, isDecision, type RecordedDecision } from './identity.events';

export interface PresentIdentity {
  identity: Identity;
  history: RecordedDecision[];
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
  const { events } = await journal.loadOne(tx, identityStreams, id);
  const stored = events.reduce(evolve, newIdentity(id));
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
  return {
    identity: (stored.erased ? [] : catchUp(stored, world)).reduce(evolve, stored),
    history: events.filter(isDecision),
    rules,
  };
}
