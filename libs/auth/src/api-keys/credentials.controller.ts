import { Body, Controller, Param, Query } from '@nestjs/common';
import { getMachine } from '@tenure/lifecycle/contract';
import { Database, type Page } from '@tenure/platform/database';
import { CommandRunner } from '@tenure/platform/event-store';
import { Endpoint, PageQuery, schema, Who, type Caller } from '@tenure/platform/http';
import type { ApiKeyRow } from './api-key';
import { ISSUED_KEY, issueKey, KEY, listKeys, type ApiKey, type IssuedKey } from './issue-key';
import { Rotation, supersede } from './rotation';

/** A machine identity's credentials are API keys of its own, so they end with its access as anyone's do. */
@Controller('nhi/:id/credentials')
export class CredentialsController {
  constructor(
    private readonly database: Database,
    private readonly commands: CommandRunner,
  ) {}

  @Endpoint('GET /', {
    needs: 'auth:read',
    summary: "List a non-human identity's credentials",
    returns: schema.page(KEY),
  })
  list(@Who() caller: Caller, @Param('id') id: string, @Query() query: PageQuery): Promise<Page<ApiKey>> {
    return this.database.read(caller.tenantId, async (tx) => {
      await getMachine(tx, id);
      return listKeys(tx, id, query);
    });
  }

  @Endpoint('POST /rotate', {
    sensitive: true,
    needs: 'auth:write',
    summary: 'Issue a credential, shown only now, and let the earlier ones run out',
    status: 201,
    returns: ISSUED_KEY,
  })
  rotate(@Who() caller: Caller, @Param('id') id: string, @Body() rotation: Rotation): Promise<IssuedKey> {
    return this.commands.run({ ...caller, requestId: null }, async (author) => {
      const { name } = await getMachine(author.tx, id);
      const earlier = await author.tx.sql<ApiKeyRow>('SELECT * FROM api_keys WHERE user_id = $1 ORDER BY created_at', [
        id,
      ]);
      await supersede(author, earlier, rotation);
      const { expires_at } = rotation;
      return issueKey(author, caller, { name, userId: id, scopes: earlier.at(-1)?.scopes ?? null, expires_at });
    });
  }
}
