import type { State } from '@tenure/rules';

export const EMPLOYED: State[] = ['active', 'suspended'];

export interface Standing {
  /** Null while only a mover or a leaver has been heard of. Such an identity is not yet a user. */
  state: State | null;
  /** The tenant's own name for it, if the person is in a custom state that behaves as `state`. */
  customState: string | null;
}

/** Only the employed have sources of access. */
export function isEmployed(state: State | null): boolean {
  return state !== null && EMPLOYED.includes(state);
}

/** The state as users and policies see it. */
export function stateName({ state, customState }: Standing): string | null {
  return customState ?? state;
}
