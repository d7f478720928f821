import { Body, Controller, Param, Query } from '@nestjs/common';
import { getMachine } from '@tenure/lifecycle/contract';
import { Database, type Page } from '@tenure/platform/database';
import { CommandRunner } from '@tenure/platform/event-store';
import { DateOrTime, Defaults, Endpoint, Integer, PageQuery, schema, Who, type Caller } from '@tenure/platform/http';
import { isoTime, SECOND } from '@tenure/platform/runtime';
import { apiKeys, type ApiKeyRow } from './api-key';
import { ISSUED_KEY, issueKey, KEY, listKeys, type ApiKey, type IssuedKey } from './issue-key';

@Defaults()
class Rotation {
  @Integer(0, 30 * 86_400, {
    optional: true,
    description: 'How long the earlier credentials go on working.',
  })
  overlap_seconds: number = 86_400;
  @DateOrTime({ nullable: true }) expires_at?: string | null;
}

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
  rotate(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Body() { overlap_seconds, expires_at }: Rotation,
  ): Promise<IssuedKey> {
    return this.commands.run({ ...caller, requestId: null }, async (author) => {
      const { name } = await getMachine(author.tx, id);
      const end = isoTime(Date.now() + overlap_seconds * SECOND);
      const earlier = await author.tx.sql<ApiKeyRow>('SELECT * FROM api_keys WHERE user_id = $1 ORDER BY created_at', [
        id,
      ]);
      for (const key of earlier) {
        if (key.revoked_at === null && (key.expires_at === null || key.expires_at > end))
          await apiKeys.update(author, key.id, { expires_at: end }, 'superseded');
      }
      return issueKey(author, caller, { name, userId: id, scopes: earlier.at(-1)?.scopes ?? null, expires_at });
    });
  }
}
