export const STATES = ['pending', 'active', 'suspended', 'deactivated', 'archived'] as const;

export type State = (typeof STATES)[number];

/** What an admin may do by hand. An archived person returns only through a later joiner. */
export const TRANSITIONS: Record<State, State[]> = {
  pending: ['active', 'deactivated'],
  active: ['suspended', 'deactivated'],
  suspended: ['active', 'deactivated'],
  deactivated: ['active', 'archived'],
  archived: [],
};

export const EMPLOYED: State[] = ['active', 'suspended'];

/** Only the employed have sources of access. Null is someone whose joiner has yet to arrive. */
export function isEmployed(state: State | null): boolean {
  return state !== null && EMPLOYED.includes(state);
}
