import { Body, Controller, Param, Query } from '@nestjs/common';
import { Database, type Page } from '@tenure/platform/database';
import { CommandRunner } from '@tenure/platform/event-store';
import {
  type Caller,
  Choices,
  DateOrTime,
  Endpoint,
  Id,
  PageQuery,
  type Permission,
  PERMISSIONS,
  schema,
  Text,
  Who,
} from '@tenure/platform/http';
import { conflict, invalid, isoTime } from '@tenure/platform/runtime';
import { apiKeys, BOOTSTRAP_KEY_ID } from './api-key';
import { type ApiKey, ISSUED_KEY, type IssuedKey, issueKey, KEY, listKeys, shown } from './issue-key';

class NewApiKey {
  @Text() name!: string;
  @Id({ optional: true, description: 'The caller, unless given.' }) user_id?: string;
  @Choices(PERMISSIONS, { nullable: true, description: "Narrows what the user's role allows." }) scopes?:
    Permission[] | null;
  @DateOrTime({ nullable: true }) expires_at?: string | null;
}

class ApiKeyQuery extends PageQuery {
  @Id({ optional: true }) user_id?: string;
}

@Controller('api-keys')
export class ApiKeysController {
  constructor(
    private readonly database: Database,
    private readonly commands: CommandRunner,
  ) {}

  @Endpoint('GET /', { needs: 'auth:read', summary: 'List API keys', returns: schema.page(KEY) })
  list(@Who() caller: Caller, @Query() query: ApiKeyQuery): Promise<Page<ApiKey>> {
    return this.database.read(caller.tenantId, (tx) => listKeys(tx, query.user_id, query));
  }

  @Endpoint('POST /', {
    needs: 'auth:write',
    summary: 'Create an API key, which is shown only now',
    status: 201,
    returns: ISSUED_KEY,
  })
  create(@Who() caller: Caller, @Body() body: NewApiKey): Promise<IssuedKey> {
    const { name, user_id: userId = caller.userId, scopes = null } = body;
    if (userId === null) throw invalid('user_id', 'is required, since the bootstrap token belongs to no user');
    return this.commands.run({ ...caller, requestId: null }, (author) =>
      issueKey(author, caller, { name, userId, scopes, expires_at: body.expires_at }),
    );
  }

  @Endpoint('DELETE /:id', { needs: 'auth:write', summary: 'Revoke an API key', returns: KEY })
  revoke(@Who() caller: Caller, @Param('id') id: string): Promise<ApiKey> {
    return this.commands.run(caller, async (author) => {
      const key = await apiKeys.get(author.tx, id);
      if (id === BOOTSTRAP_KEY_ID)
        throw conflict('bootstrap_token', 'Start Tenure with another TENURE_BOOTSTRAP_TOKEN instead.');
      if (key.revoked_at !== null) return shown(key);
      return shown((await apiKeys.update(author, id, { revoked_at: isoTime(Date.now()) }, 'revoked')).row);
    });
  }
}
