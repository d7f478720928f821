import { Body, Controller, Param, Query } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database, type Page } from '@tenure/platform/database';
import { type Caller, Endpoint, schema, Who } from '@tenure/platform/http';
import { changeRule } from '../rule-changes/change-rule';
import { RulesCache } from '../tenant-rules/tenant-rules';
import { CONDITIONS } from './conditions-field';
import { NewPolicy, PolicyChanges, PolicyQuery, SimulatedPerson } from './policy.inputs';
import { birthrightPolicies, BirthrightPolicy } from './policy.resource';
import { type ChangedPolicy, createPolicy, setPolicyStatus, updatePolicy } from './policy.routes';
import { FULL_SIMULATION, type FullSimulation, simulateAll } from './simulate';

const POLICY = schema.row(BirthrightPolicy, { conditions: CONDITIONS });
const CHANGE = {
  needs: 'policies:write',
  returns: schema.row(BirthrightPolicy, { conditions: CONDITIONS, operation_id: schema.id }),
} as const;

@Controller('governance/birthright-policies')
export class PoliciesController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly rules: RulesCache,
  ) {}

  @Endpoint('GET /', { needs: 'policies:read', summary: 'List policies by priority', returns: schema.page(POLICY) })
  list(@Who() caller: Caller, @Query() query: PolicyQuery): Promise<Page<BirthrightPolicy>> {
    const filters = { 'status = ?': query.status, 'name = ?': query.name };
    return this.database.page(
      caller.tenantId,
      { from: 'birthright_policies', filters, order: 'priority, name' },
      query,
    );
  }

  @Endpoint('POST /', { ...CHANGE, summary: 'Create a policy', status: 201 })
  create(@Who() caller: Caller, @Body() body: NewPolicy): Promise<ChangedPolicy> {
    return changeRule(this.bus, createPolicy, caller, body);
  }

  @Endpoint('POST /simulate', {
    needs: 'policies:read',
    summary: 'What all active policies would give a person',
    returns: FULL_SIMULATION,
  })
  async simulate(@Who() caller: Caller, @Body() { attributes }: SimulatedPerson): Promise<FullSimulation> {
    return simulateAll((await this.database.read(caller.tenantId, (tx) => this.rules.current(tx))).book, attributes);
  }

  @Endpoint('GET /:id', { needs: 'policies:read', summary: 'Read a policy', returns: POLICY })
  get(@Who() caller: Caller, @Param('id') id: string): Promise<BirthrightPolicy> {
    return this.database.read(caller.tenantId, (tx) => birthrightPolicies.get(tx, id));
  }

  @Endpoint('PUT /:id', { ...CHANGE, summary: 'Change the given fields of a policy' })
  update(@Who() caller: Caller, @Param('id') id: string, @Body() changes: PolicyChanges): Promise<ChangedPolicy> {
    return changeRule(this.bus, updatePolicy, caller, { id, changes });
  }

  @Endpoint('POST /:id/enable', { ...CHANGE, summary: 'Enable a policy' })
  enable(@Who() caller: Caller, @Param('id') id: string): Promise<ChangedPolicy> {
    return changeRule(this.bus, setPolicyStatus, caller, { id, changes: 'active' });
  }

  @Endpoint('POST /:id/disable', { ...CHANGE, summary: 'Disable a policy' })
  disable(@Who() caller: Caller, @Param('id') id: string): Promise<ChangedPolicy> {
    return changeRule(this.bus, setPolicyStatus, caller, { id, changes: 'inactive' });
  }

  @Endpoint('DELETE /:id', { ...CHANGE, summary: 'Archive a policy, for good' })
  archive(@Who() caller: Caller, @Param('id') id: string): Promise<ChangedPolicy> {
    return changeRule(this.bus, setPolicyStatus, caller, { id, changes: 'archived' });
  }
}
