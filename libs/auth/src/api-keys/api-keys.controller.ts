import { Body, Controller, Param, Query } from '@nestjs/common';
import { Database, type Page } from '@tenure/platform/database';
import { CommandRunner } from '@tenure/platform/event-store';
import {
  Choices,
  DateOrTime,
  Endpoint,
  Id,
  PageQuery,
  PERMISSIONS,
  schema,
  Text,
  Who,
  type Caller,
  type Permission,
} from '@tenure/platform/http';
import { invalid } from '@tenure/platform/runtime';
import { ISSUED_KEY, issueKey, KEY, listKeys, revokeKey, type ApiKey, type IssuedKey } from './issue-key';

export class NewOwnKey {
  @Text() name!: string;
  @Choices(PERMISSIONS, {
    nullable: true,
    description: "Narrows the key. Without any, it may do all that the user's role allows.",
  })
  scopes?: Permission[] | null;
  @DateOrTime({ nullable: true }) expires_at?: string | null;
}

class NewApiKey extends NewOwnKey {
  @Id({ optional: true, description: 'The caller, unless given.' }) user_id?: string;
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
    sensitive: true,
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
    return this.commands.run(caller, (author) => revokeKey(author, id, 'api'));
  }
}
