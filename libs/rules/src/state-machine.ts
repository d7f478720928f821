import { comparable } from './conditions';

export const STATES = ['pending', 'active', 'suspended', 'deactivated', 'archived'] as const;
export const STATE_ACCESS = ['keep', 'pause', 'revoke'] as const;

/** A built-in state. Every custom one behaves as one of these does. */
export type State = (typeof STATES)[number];

export interface StateDefinition {
  name: string;
  access: (typeof STATE_ACCESS)[number];
  can_sign_in: boolean;
}

export interface Transition {
  from_state: string;
  to_state: string;
}

export interface StateMachine {
  states: StateDefinition[];
  transitions: Transition[];
}

const BASES = { keep: 'active', pause: 'suspended', revoke: 'deactivated' } as const;

const DEFAULT_WAYS: Record<State, State[]> = {
  pending: ['active', 'deactivated'],
  active: ['suspended', 'deactivated'],
  suspended: ['active', 'deactivated'],
  deactivated: ['active', 'archived'],
  archived: [],
};

export const DEFAULT_MACHINE: StateMachine = {
  states: STATES.map((name) => ({
    name,
    access: STATE_ACCESS.find((access) => BASES[access] === name) ?? 'revoke',
    can_sign_in: name === 'active',
  })),
  transitions: STATES.flatMap((from_state) => DEFAULT_WAYS[from_state].map((to_state) => ({ from_state, to_state }))),
};

export function isBuiltIn(name: string): name is State {
  return STATES.some((state) => state === name);
}

const GONE: State[] = ['deactivated', 'archived'];

export function hasGone(state: State | null): boolean {
  return state !== null && GONE.includes(state);
}

export function baseOf({ name, access }: StateDefinition): State {
  return isBuiltIn(name) ? name : BASES[access];
}

export function stateNamed<Definition extends StateDefinition>(
  states: Definition[],
  name: string,
): Definition | undefined {
  return (
    states.find((state) => state.name === name) ?? states.find((state) => comparable(state.name) === comparable(name))
  );
}

export function targetsFrom({ transitions }: StateMachine, name: string): string[] {
  return transitions.filter(({ from_state }) => from_state === name).map(({ to_state }) => to_state);
}

function unreachable(machine: StateMachine): string[] {
  const reached = new Set(['pending', 'active']);
  for (const name of reached) for (const target of targetsFrom(machine, name)) reached.add(target);
  return machine.states.map(({ name }) => name).filter((name) => !reached.has(name));
}

/** What is wrong with a machine whose transitions name its own states, or null. */
export function machineProblem(machine: StateMachine): string | null {
  for (const { from_state, to_state } of machine.transitions) {
    if (from_state === to_state) return `${from_state} cannot lead to itself`;
    if (to_state === 'pending') return 'nothing can lead to pending: only a joiner in the future does';
    if (from_state === 'archived') return 'archived can lead nowhere: only a later joiner ends it';
  }
  const [lost] = unreachable(machine);
  if (lost !== undefined) return `${lost} would be unreachable: no transition leads to it from pending or active`;
  const trap = machine.states.find(
    ({ name }) => name !== 'deactivated' && name !== 'archived' && !targetsFrom(machine, name).includes('deactivated'),
  );
  return trap === undefined ? null : `${trap.name} must lead to deactivated, so that anyone can be made to leave`;
}
