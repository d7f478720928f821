import { Choice, Flag, ListOf, Note, Text, Texts } from '@tenure/platform/http';
import { STATE_ACCESS, type StateDefinition } from '@tenure/rules';

export const MOST_STATES = 50;

class StateDetails {
  @Note() description?: string | null;
  @Flag({ optional: true, description: 'To Tenure itself. Unless given, true where access is kept.' })
  can_sign_in?: boolean;
}

export class NewState extends StateDetails {
  @Text({ most: 64 }) name!: string;
  @Choice(STATE_ACCESS) access!: StateDefinition['access'];
  @Texts({
    most: MOST_STATES,
    optional: true,
    description: 'The states that lead to it. For a state that is added alone, active unless given.',
  })
  from?: string[];
  @Texts({ most: MOST_STATES, optional: true, description: 'Those that it leads to, beside deactivated.' })
  to?: string[];
}

export class StateChanges extends StateDetails {
  @Choice(STATE_ACCESS, { optional: true }) access?: StateDefinition['access'];
}

export class NewTransition {
  @Text() from_state!: string;
  @Text() to_state!: string;
}

export class NewConfig {
  @Text() name!: string;
  @Note() description?: string | null;
  @Choice(['user'], { optional: true }) object_type?: 'user';
  @ListOf(NewState, { least: 0, most: MOST_STATES, optional: true, description: 'Beside the built-in ones.' })
  states?: NewState[];
  @ListOf(NewTransition, { least: 0, most: 1000, optional: true, description: 'Beside the default ones.' })
  transitions?: NewTransition[];
}

export class ConfigChanges {
  @Text({ optional: true }) name?: string;
  @Note() description?: string | null;
  @Flag({ optional: true, description: 'Activating one deactivates the other.' }) is_active?: boolean;
}
