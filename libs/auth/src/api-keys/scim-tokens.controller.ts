import { Body, Controller, Param, Query } from '@nestjs/common';
import { Database, type Page } from '@tenure/platform/database';
import { CommandRunner } from '@tenure/platform/event-store';
import { DateOrTime, Endpoint, PageQuery, schema, Text, Who, type Caller } from '@tenure/platform/http';
import { assertWithinReach } from '../roles/within-reach';
import { ApiKeyRow, apiKeys, keyFields, newSecret } from './api-key';
import { expiryOf, KEY, listKeys, revokeKey, shown, type ApiKey } from './issue-key';

class NewScimToken {
  @Text() name!: string;
  @DateOrTime({ nullable: true }) expires_at?: string | null;
}

const ISSUED = schema.row(ApiKeyRow, { hash: null, token: schema.text });

@Controller('admin/scim/tokens')
export class ScimTokensController {
  constructor(
    private readonly database: Database,
    private readonly commands: CommandRunner,
  ) {}

  @Endpoint('GET /', { needs: 'auth:read', summary: 'List SCIM tokens', returns: schema.page(KEY) })
  list(@Who() caller: Caller, @Query() query: PageQuery): Promise<Page<ApiKey>> {
    return this.database.read(caller.tenantId, (tx) => listKeys(tx, undefined, query, 'scim'));
  }

  @Endpoint('POST /', {
    sensitive: true,
    needs: 'auth:write',
    summary: 'Create a token for /scim/v2, which is shown only now',
    status: 201,
    returns: ISSUED,
  })
  async create(@Who() caller: Caller, @Body() { name, expires_at }: NewScimToken): Promise<ApiKey & { token: string }> {
    assertWithinReach(caller, ['users:read', 'users:write', 'access:write']);
    const token = newSecret();
    const fields = { ...keyFields(name, null, token), kind: 'scim', expires_at: expiryOf(expires_at) } as const;
    return {
      ...shown(
        (await this.commands.run({ ...caller, requestId: null }, (author) => apiKeys.create(author, fields))).row,
      ),
      token,
    };
  }

  @Endpoint('DELETE /:id', { needs: 'auth:write', summary: 'Revoke a SCIM token', returns: KEY })
  revoke(@Who() caller: Caller, @Param('id') id: string): Promise<ApiKey> {
    return this.commands.run(caller, (author) => revokeKey(author, id, 'scim'));
  }
}
