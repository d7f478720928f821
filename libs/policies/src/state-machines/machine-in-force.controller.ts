import { Controller } from '@nestjs/common';
import { Database } from '@tenure/platform/database';
import { Endpoint, schema, Who, type Caller } from '@tenure/platform/http';
import { RulesCache } from '../tenant-rules/tenant-rules';

const returns = schema.object({
  states: schema.list(
    schema.object({ name: schema.text, access: schema.choice(['keep', 'pause', 'revoke']), can_sign_in: schema.flag }),
  ),
  transitions: schema.list(schema.object({ from_state: schema.text, to_state: schema.text })),
});

@Controller('governance/lifecycle/machine')
export class MachineInForceController {
  constructor(
    private readonly database: Database,
    private readonly rules: RulesCache,
  ) {}

  @Endpoint('GET /', {
    needs: 'policies:read',
    delegation: 'any',
    summary: "The states and transitions in force: the active configuration's, or the default ones",
    returns,
  })
  async get(@Who() { tenantId }: Caller): Promise<object> {
    const { states, transitions } = (await this.database.read(tenantId, (tx) => this.rules.current(tx))).machine;
    return { states, transitions };
  }
}
