import { Body, Controller, Param, Query } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database, type Page } from '@tenure/platform/database';
import { Endpoint, PageQuery, schema, Who, type Caller } from '@tenure/platform/http';
import {
  changeRiskPolicy,
  createRiskPolicy,
  NewRiskPolicy,
  RISK_ACTIONS,
  RiskPolicy,
  RiskPolicyChanges,
} from './risk-policies';

const returns = schema.row(RiskPolicy, { action: schema.choice(RISK_ACTIONS) });
const CHANGES = { needs: 'policies:write', returns } as const;

@Controller('governance/risk-policies')
export class RiskPoliciesController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
  ) {}

  @Endpoint('GET /', { needs: 'policies:read', summary: 'List enforcement policies', returns: schema.page(returns) })
  list(@Who() caller: Caller, @Query() query: PageQuery): Promise<Page<RiskPolicy>> {
    return this.database.page(
      caller.tenantId,
      { from: 'risk_policies', filters: { '(deleted_at IS NULL) = ?': true }, order: 'threshold, id' },
      query,
    );
  }

  @Endpoint('POST /', { ...CHANGES, summary: 'Act on scores that reach a threshold', status: 201 })
  create(@Who() caller: Caller, @Body() body: NewRiskPolicy): Promise<RiskPolicy> {
    return this.bus.request(createRiskPolicy, caller, body);
  }

  @Endpoint('PATCH /:id', { ...CHANGES, summary: 'Change an enforcement policy' })
  change(@Who() caller: Caller, @Param('id') id: string, @Body() changes: RiskPolicyChanges): Promise<RiskPolicy> {
    return this.bus.request(changeRiskPolicy, caller, { id, changes });
  }

  @Endpoint('DELETE /:id', { ...CHANGES, summary: 'Delete an enforcement policy' })
  delete(@Who() caller: Caller, @Param('id') id: string): Promise<RiskPolicy> {
    return this.bus.request(changeRiskPolicy, caller, { id, changes: null });
  }
}
