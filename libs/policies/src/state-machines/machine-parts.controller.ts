import { Body, Controller, Param, Query } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database, type Page, pageOf } from '@tenure/platform/database';
import { type Caller, Endpoint, PageQuery, schema, Who } from '@tenure/platform/http';
import { present } from '@tenure/platform/runtime';
import { stateNamed } from '@tenure/rules';
import type { MachineEdit } from './edit-machine';
import { NewState, NewTransition, StateChanges } from './state-machine.inputs';
import {
  type ConfiguredState,
  type ConfiguredTransition,
  type LifecycleConfig,
  lifecycleConfigs,
} from './state-machine.resource';
import { editConfigMachine } from './state-machine.routes';
import { CONFIG, STATE, TRANSITION } from './state-machine.schemas';

const needs = 'policies:write';

@Controller('governance/lifecycle/configs/:id')
export class MachinePartsController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
  ) {}

  @Endpoint('GET /states', { needs: 'policies:read', summary: "List a machine's states", returns: schema.page(STATE) })
  async states(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Query() query: PageQuery,
  ): Promise<Page<ConfiguredState>> {
    return pageOf((await this.read(caller, id)).states, query);
  }

  @Endpoint('POST /states', { needs, summary: 'Add a state with its transitions', status: 201, returns: STATE })
  async addState(@Who() caller: Caller, @Param('id') id: string, @Body() state: NewState): Promise<ConfiguredState> {
    const { states } = await this.edit(caller, id, {
      type: 'add',
      states: [{ from: ['active'], ...state }],
      transitions: [],
    });
    return present(stateNamed(states, state.name), 'the new state');
  }

  @Endpoint('PATCH /states/:state_id', { needs, summary: 'Change a custom state', returns: STATE })
  async changeState(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Param('state_id') stateId: string,
    @Body() changes: StateChanges,
  ): Promise<ConfiguredState> {
    const { states } = await this.edit(caller, id, { type: 'change-state', id: stateId, changes });
    return present(
      states.find((state) => state.id === stateId),
      'the state',
    );
  }

  @Endpoint('DELETE /states/:state_id', { needs, summary: 'Remove a custom state that is not in use', returns: CONFIG })
  removeState(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Param('state_id') stateId: string,
  ): Promise<LifecycleConfig> {
    return this.edit(caller, id, { type: 'remove-state', id: stateId });
  }

  @Endpoint('GET /transitions', {
    needs: 'policies:read',
    summary: "List a machine's transitions",
    returns: schema.page(TRANSITION),
  })
  async transitions(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Query() query: PageQuery,
  ): Promise<Page<ConfiguredTransition>> {
    return pageOf((await this.read(caller, id)).transitions, query);
  }

  @Endpoint('POST /transitions', { needs, summary: 'Allow a transition', status: 201, returns: TRANSITION })
  async addTransition(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Body() given: NewTransition,
  ): Promise<ConfiguredTransition> {
    const { states, transitions } = await this.edit(caller, id, { type: 'add', states: [], transitions: [given] });
    const [from, to] = [given.from_state, given.to_state].map((name) => stateNamed(states, name)?.name);
    return present(
      transitions.find(({ from_state, to_state }) => from_state === from && to_state === to),
      'the transition',
    );
  }

  @Endpoint('DELETE /transitions/:transition_id', { needs, summary: 'Forbid a transition', returns: CONFIG })
  removeTransition(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Param('transition_id') transitionId: string,
  ): Promise<LifecycleConfig> {
    return this.edit(caller, id, { type: 'remove-transition', id: transitionId });
  }

  private read({ tenantId }: Caller, id: string): Promise<LifecycleConfig> {
    return this.database.read(tenantId, (tx) => lifecycleConfigs.get(tx, id));
  }

  private edit(caller: Caller, id: string, changes: MachineEdit): Promise<LifecycleConfig> {
    return this.bus.request(editConfigMachine, caller, { id, changes });
  }
}
