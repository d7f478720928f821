import { isDeepStrictEqual } from 'node:util';
import { evolve, type Identity } from './identity';
import { ACCESS_EVENTS, type Decision } from './identity.events';

/** Any other field, a new one too, counts as a change of the identity itself. */
const MAY_DIFFER = new Set<string>([
  'revision',
  'sources',
  'withheld',
  'justifications',
  'setAside',
  'accountsAhead',
  'asOf',
  'wakeAt',
] satisfies (keyof Identity)[]);

/** A change to the rules reaches very many people, and the mark spares each reader the rest of what it knows of them. */
export function markAccessOnly(before: Identity, decision: Decision): Decision {
  if (!ACCESS_EVENTS.includes(decision.type)) return decision;
  const same = Object.entries(evolve(before, decision)).every(
    ([name, value]) => MAY_DIFFER.has(name) || isDeepStrictEqual(value, before[name as keyof Identity]),
  );
  return same ? { ...decision, data: { ...decision.data, accessOnly: true } } : decision;
}
