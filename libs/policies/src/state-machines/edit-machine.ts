import { conflict, invalid, newId, notFound } from '@tenure/platform/runtime';
import { comparable, DEFAULT_MACHINE, machineProblem, stateNamed } from '@tenure/rules';
import { MOST_STATES, type NewState, type NewTransition, type StateChanges } from './state-machine.inputs';
import type { ConfiguredMachine, ConfiguredState } from './state-machine.resource';

export type MachineEdit =
  | { type: 'add'; states: NewState[]; transitions: NewTransition[] }
  | { type: 'change-state'; id: string; changes: StateChanges }
  | { type: 'remove-state' | 'remove-transition'; id: string };

export function defaultMachine(): ConfiguredMachine {
  return {
    states: DEFAULT_MACHINE.states.map((state) => ({ id: newId(), ...state, description: null, built_in: true })),
    transitions: DEFAULT_MACHINE.transitions.map((transition) => ({ id: newId(), ...transition })),
  };
}

function withState(
  machine: ConfiguredMachine,
  { name, access, description = null, can_sign_in }: NewState,
): ConfiguredMachine {
  if (stateNamed(machine.states, name)) throw conflict('duplicate_name', `There is a state ${name} already.`, 'name');
  if (comparable(name) === 'ERASED') throw invalid('name', 'is what an erased identity is called');
  if (machine.states.length >= MOST_STATES) throw invalid('states', `must be ${MOST_STATES} at most`);
  const state = {
    id: newId(),
    name,
    access,
    description,
    can_sign_in: can_sign_in ?? access === 'keep',
    built_in: false,
  };
  return { ...machine, states: [...machine.states, state] };
}

function nameIn({ states }: ConfiguredMachine, name: string, field: string): string {
  const state = stateNamed(states, name);
  if (state === undefined) throw invalid(field, `must be one of ${states.map((each) => each.name).join(', ')}`);
  return state.name;
}

/** Adding one that is there changes nothing. */
function withTransition(machine: ConfiguredMachine, given: NewTransition): ConfiguredMachine {
  const [from_state, to_state] = [
    nameIn(machine, given.from_state, 'from_state'),
    nameIn(machine, given.to_state, 'to_state'),
  ];
  if (machine.transitions.some((other) => other.from_state === from_state && other.to_state === to_state))
    return machine;
  return { ...machine, transitions: [...machine.transitions, { id: newId(), from_state, to_state }] };
}

function transitionsOf({ name, from = [], to = [] }: NewState): NewTransition[] {
  return [
    ...from.map((from_state) => ({ from_state, to_state: name })),
    ...[...to, 'deactivated'].map((to_state) => ({ from_state: name, to_state })),
  ];
}

function customState({ states }: ConfiguredMachine, id: string): ConfiguredState {
  const state = states.find((each) => each.id === id);
  if (state === undefined) throw notFound('state');
  if (state.built_in) throw conflict('built_in_state', 'The built-in states cannot be changed or removed.');
  return state;
}

function edited(machine: ConfiguredMachine, edit: MachineEdit): ConfiguredMachine {
  const { states, transitions } = machine;
  switch (edit.type) {
    case 'add':
      return [...edit.states.flatMap(transitionsOf), ...edit.transitions].reduce(
        withTransition,
        edit.states.reduce(withState, machine),
      );
    case 'change-state': {
      const changed = { ...customState(machine, edit.id), ...edit.changes };
      return { transitions, states: states.map((state) => (state.id === edit.id ? changed : state)) };
    }
    case 'remove-state': {
      const { name } = customState(machine, edit.id);
      return {
        states: states.filter(({ id }) => id !== edit.id),
        transitions: transitions.filter(({ from_state, to_state }) => from_state !== name && to_state !== name),
      };
    }
    case 'remove-transition':
      if (!transitions.some(({ id }) => id === edit.id)) throw notFound('transition');
      return { states, transitions: transitions.filter(({ id }) => id !== edit.id) };
  }
}

export function editMachine({ states, transitions }: ConfiguredMachine, edit: MachineEdit): ConfiguredMachine {
  const machine = edited({ states, transitions }, edit);
  const problem = machineProblem(machine);
  if (problem === null) return machine;
  throw edit.type === 'add' ? invalid('transitions', problem) : conflict('invalid_machine', `Then ${problem}.`);
}
