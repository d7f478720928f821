import { bareName } from '../column-names';

const SYNONYMS = {
  joiner: [
    'join',
    'joined',
    'hire',
    'hired',
    'new hire',
    'rehire',
    'rehired',
    'starter',
    'new starter',
    'onboard',
    'onboarding',
  ],
  mover: [
    'move',
    'moved',
    'transfer',
    'transferred',
    'promotion',
    'demotion',
    'change',
    'job change',
    'data change',
    'update',
  ],
  // Not "leave": in HR that is an absence, and the person comes back.
  leaver: [
    'termination',
    'terminate',
    'terminated',
    'term',
    'resignation',
    'retirement',
    'separation',
    'exit',
    'offboard',
    'offboarding',
  ],
  cancel: ['cancelled', 'canceled', 'cancellation', 'rescind', 'rescinded'],
};

const TYPES = new Map(
  Object.entries(SYNONYMS).flatMap(([type, words]) => [type, ...words].map((word) => [bareName(word), type] as const)),
);

export function knownEventType(cell: string): string | undefined {
  return TYPES.get(cell) ?? TYPES.get(bareName(cell));
}
