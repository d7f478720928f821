import { Body, Controller, Param, Query } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database, type Page } from '@tenure/platform/database';
import { type Caller, Endpoint, schema, Who } from '@tenure/platform/http';
import { instantOf, isoTime } from '@tenure/platform/runtime';
import { sendCommand } from '../identities/send-command';
import { PROCESS_RESULT, type ProcessResult, ProcessResults } from '../lifecycle-events/process-results';
import { PersonalTime } from '../users/personal-time';
import { transitionCommand, TransitionInput } from '../users/users.inputs';
import { type Machine, MACHINE_TYPES } from './machine';
import { MACHINE_DEFAULTS, MachineChanges, MachineQuery, NewMachine } from './machines.inputs';
import { getMachine, machineListing, MachineRow, type ShownMachine } from './machines.projection';

const returns = schema.row(MachineRow, {
  type: schema.choice(MACHINE_TYPES),
  name: schema.text,
  state: schema.text,
  attributes: schema.json,
  last_used_at: schema.orNull(schema.time),
  created_at: schema.time,
  updated_at: schema.time,
});

@Controller('nhi')
export class MachinesController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly results: ProcessResults,
    private readonly time: PersonalTime,
  ) {}

  @Endpoint('GET /', {
    needs: 'users:read',
    summary: 'List service accounts and agents',
    returns: schema.page(returns),
  })
  list(@Who() caller: Caller, @Query() query: MachineQuery): Promise<Page<ShownMachine>> {
    const filters = {
      'type = ?': query.type,
      'display_name = ?': query.name,
      'state = ?': query.state,
      'owner_id = ?': query.owner_id,
      'risk_level = ?': query.risk_level,
      'NOT EXISTS (SELECT FROM activity WHERE user_id = id AND last_active_at >= ?)':
        query.unused_since && isoTime(instantOf(query.unused_since)),
    };
    return this.database.page(caller.tenantId, machineListing(filters), query);
  }

  @Endpoint('POST /', { needs: 'users:write', summary: 'Create a service account or an agent', status: 201, returns })
  async create(@Who() caller: Caller, @Body() body: NewMachine): Promise<ShownMachine> {
    const machine = {
      type: body.type,
      ownerId: body.owner_id,
      ...MACHINE_DEFAULTS,
      ...(await this.given(caller, body)),
    };
    const { identityId } = await sendCommand(this.bus, caller, {
      type: 'create-machine',
      name: body.name,
      machine,
      attributes: body.attributes ?? {},
    });
    return this.get(caller, identityId);
  }

  @Endpoint('GET /:id', { needs: 'users:read', summary: 'Read a non-human identity', returns })
  get(@Who() caller: Caller, @Param('id') id: string): Promise<ShownMachine> {
    return this.database.read(caller.tenantId, (tx) => getMachine(tx, id));
  }

  @Endpoint('PATCH /:id', { needs: 'users:write', summary: 'Merge-patch a non-human identity', returns })
  async update(
    @Who() caller: Caller,
    @Param('id') userId: string,
    @Body() body: MachineChanges,
  ): Promise<ShownMachine> {
    const { name, attributes } = body;
    await sendCommand(this.bus, caller, {
      type: 'update-machine',
      userId,
      name,
      attributes,
      machine: await this.given(caller, body),
    });
    return this.get(caller, userId);
  }

  @Endpoint('POST /:id/transitions', {
    needs: 'users:write',
    summary: "Change a non-human identity's state",
    returns: PROCESS_RESULT,
  })
  async transition(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Body() body: TransitionInput,
  ): Promise<ProcessResult> {
    await this.get(caller, id);
    return this.results.of(caller, transitionCommand(id, body));
  }

  private async given(
    caller: Caller,
    { description, owner_id, backup_owner_id, risk_level, expires_at }: MachineChanges,
  ): Promise<Partial<Machine>> {
    const expiresAt = expires_at && (await this.time.instantOf(caller, null, expires_at));
    const fields = { description, ownerId: owner_id, backupOwnerId: backup_owner_id, riskLevel: risk_level, expiresAt };
    return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
  }
}
