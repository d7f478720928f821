import { Controller, Query } from '@nestjs/common';
import { Database } from '@tenure/platform/database';
import { type Caller, Endpoint, Field, LimitQuery, schema, Who } from '@tenure/platform/http';
import { commandsAfter } from './command-log';
import { PROVISIONING_COMMAND, type ProvisioningCommand } from './provisioning-command';

class CommandQuery extends LimitQuery {
  @Field(
    {
      schema: { type: String },
      check: (value) =>
        typeof value === 'string' && /^\d{0,15}$/.test(value) ? null : 'must be the `next` of an earlier answer',
    },
    { optional: true },
  )
  after?: string;
}

const returns = schema.object({ items: schema.list(PROVISIONING_COMMAND), next: schema.text });

@Controller('provisioning/commands')
export class CommandsController {
  constructor(private readonly database: Database) {}

  @Endpoint('GET /', {
    needs: 'provisioning:read',
    summary: 'Read provisioning commands, resuming from a cursor',
    returns,
  })
  list(
    @Who() caller: Caller,
    @Query() { after, limit }: CommandQuery,
  ): Promise<{ items: ProvisioningCommand[]; next: string }> {
    return this.database.read(caller.tenantId, (tx) => commandsAfter(tx, after || '0', limit));
  }
}
