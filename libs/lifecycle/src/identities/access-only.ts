import { isDeepStrictEqual } from 'node:util';
import { evolve, type Identity } from './identity';
import { SUPERSEDED, type Decision } from './identity.events';

const PARTICULARS = [
  'state',
  'customState',
  'externalId',
  'profile',
  'attributes',
  'machine',
  'feeds',
  'next',
  'breaks',
  'signsInSince',
  'departure',
  'legalHold',
] satisfies (keyof Identity)[];

/** A change to the rules reaches very many people, and the mark spares each reader the rest of what it knows of them. */
export function markAccessOnly(before: Identity, decision: Decision): Decision {
  if (!SUPERSEDED.includes(decision.type) || decision.data.linksChanged) return decision;
  const after = evolve(before, decision);
  if (PARTICULARS.every((name) => isDeepStrictEqual(before[name], after[name]))) decision.data.accessOnly = true;
  return decision;
}
