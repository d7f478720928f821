import { Body, Controller } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { Endpoint, schema, Who, type Caller, type Schema } from '@tenure/platform/http';
import { RISK_LEVELS } from '@tenure/policies/contract';
import {
  changeGovernanceSettings,
  readGovernanceSettings,
  SettingsChanges,
  STEP_KINDS,
  type GovernanceSettings,
} from './governance-settings';

const { integer, flag, list, text, object } = schema;
const hours: Schema = { type: 'number' };
const returns = object({
  workflows: object(Object.fromEntries(RISK_LEVELS.map((level) => [level, list(schema.choice(STEP_KINDS))]))),
  remind_after_hours: hours,
  escalate_after_hours: hours,
  escalation_levels: integer,
  expire_after_hours: hours,
  review_movers: flag,
  mover_attributes: list(text),
  unused_days: schema.orNull(integer),
  review_days: integer,
  assessment_days: integer,
});

@Controller('governance/settings')
export class GovernanceSettingsController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
  ) {}

  @Endpoint('GET /', {
    needs: 'policies:read',
    summary: 'Read the approval workflows and the rules for reviews',
    returns,
  })
  get(@Who() { tenantId }: Caller): Promise<GovernanceSettings> {
    return this.database.read(tenantId, readGovernanceSettings);
  }

  @Endpoint('PATCH /', {
    needs: 'policies:write',
    summary: 'Change the approval workflows and the rules for reviews',
    returns,
  })
  async change(@Who() caller: Caller, @Body() changes: SettingsChanges): Promise<GovernanceSettings> {
    await this.bus.request(changeGovernanceSettings, caller, changes);
    return this.get(caller);
  }
}
