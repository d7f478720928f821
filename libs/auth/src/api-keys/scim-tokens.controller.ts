import { Body, Controller, Param, Query } from '@nestjs/common';
import { Database, type Page } from '@tenure/platform/database';
import { CommandRunner, type Author } from '@tenure/platform/event-store';
import { DateOrTime, Endpoint, PageQuery, schema, Text, Who, type Caller } from '@tenure/platform/http';
import { conflict, notFound } from '@tenure/platform/runtime';
import { makersBehind, recordMakers } from '@tenure/provisioning/contract';
import { assertWithinReach } from '../roles/within-reach';
import { ApiKeyRow, apiKeys, keyFields, newSecret } from './api-key';
import { expiryOf, KEY, KEY_FIELDS, listKeys, revokeKey, shown, type ApiKey } from './issue-key';
import { Rotation, supersede } from './rotation';

class NewScimToken {
  @Text() name!: string;
  @DateOrTime({ nullable: true }) expires_at?: string | null;
}

type IssuedToken = ApiKey & { token: string };

const ISSUED = schema.row(ApiKeyRow, { ...KEY_FIELDS, token: schema.text });

/** Run it without a receipt, which would keep the secret. */
async function issueToken(author: Author, caller: Caller, { name, expires_at }: NewScimToken): Promise<IssuedToken> {
  assertWithinReach(caller, ['users:read', 'users:write', 'access:write']);
  const token = newSecret();
  const { row } = await apiKeys.create(author, {
    ...keyFields(name, null, token),
    kind: 'scim',
    expires_at: expiryOf(expires_at),
  });
  const makers = await makersBehind(author.tx, caller);
  await recordMakers(author.tx, 'scim_token', [row.id], makers);
  return { ...shown(row, makers), token };
}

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
  create(@Who() caller: Caller, @Body() body: NewScimToken): Promise<IssuedToken> {
    return this.commands.run({ ...caller, requestId: null }, (author) => issueToken(author, caller, body));
  }

  @Endpoint('POST /:id/rotate', {
    sensitive: true,
    needs: 'auth:write',
    summary: 'Issue a token in place of this one, shown only now, and let this one run out',
    status: 201,
    returns: ISSUED,
  })
  rotate(@Who() caller: Caller, @Param('id') id: string, @Body() rotation: Rotation): Promise<IssuedToken> {
    return this.commands.run({ ...caller, requestId: null }, async (author) => {
      const earlier = await apiKeys.get(author.tx, id);
      if (earlier.kind !== 'scim') throw notFound('SCIM token');
      if (earlier.revoked_at !== null) throw conflict('invalid_state', 'This token has been revoked. Make a new one.');
      await supersede(author, [earlier], rotation);
      return issueToken(author, caller, { name: earlier.name, expires_at: rotation.expires_at });
    });
  }

  @Endpoint('DELETE /:id', { needs: 'auth:write', summary: 'Revoke a SCIM token', returns: KEY })
  revoke(@Who() caller: Caller, @Param('id') id: string): Promise<ApiKey> {
    return this.commands.run(caller, (author) => revokeKey(author, id, 'scim'));
  }
}
