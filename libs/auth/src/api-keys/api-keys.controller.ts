import { Body, Controller, Param, Query } from '@nestjs/common';
import { getUser } from '@tenure/lifecycle/contract';
import { Database, type Page, type Transaction } from '@tenure/platform/database';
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
import { conflict, instantOf, invalid, isoTime } from '@tenure/platform/runtime';
import { permissionsOf, roleOf } from '../roles/roles';
import { assertWithinReach } from '../roles/within-reach';
import { ApiKeyRow, apiKeys, BOOTSTRAP_KEY_ID, keyFields, newSecret } from './api-key';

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

type ApiKey = Omit<ApiKeyRow, 'hash'>;

const KEY = schema.row(ApiKeyRow, { hash: null });

function shown({ hash, ...key }: ApiKeyRow): ApiKey {
  return key;
}

async function checkHolder(
  tx: Transaction,
  caller: Caller,
  userId: string,
  scopes: Permission[] | null,
): Promise<void> {
  const { state } = await getUser(tx, userId);
  if (state !== 'active') throw conflict('invalid_state', `Someone who is ${state} cannot have a key.`, 'user_id');
  const role = await roleOf(tx, userId);
  const allowed = permissionsOf(role, caller.tenantId);
  if (scopes?.some((scope) => !allowed.includes(scope)))
    throw invalid('scopes', `must be among those of the role ${role}`);
  // A key without scopes grows with its user's role.
  assertWithinReach(caller, scopes ?? permissionsOf('admin', caller.tenantId));
}

@Controller('api-keys')
export class ApiKeysController {
  constructor(
    private readonly database: Database,
    private readonly commands: CommandRunner,
  ) {}

  @Endpoint('GET /', { needs: 'auth:read', summary: 'List API keys', returns: schema.page(KEY) })
  async list(@Who() caller: Caller, @Query() query: ApiKeyQuery): Promise<Page<ApiKey>> {
    const listing = { from: 'api_keys', filters: { 'user_id = ?': query.user_id }, order: 'created_at, id' };
    const page = await this.database.page<ApiKeyRow>(caller.tenantId, listing, query);
    return { ...page, items: page.items.map(shown) };
  }

  @Endpoint('POST /', {
    needs: 'auth:write',
    summary: 'Create an API key, which is shown only now',
    status: 201,
    returns: schema.row(ApiKeyRow, { hash: null, api_key: schema.text }),
  })
  async create(@Who() caller: Caller, @Body() body: NewApiKey): Promise<ApiKey & { api_key: string }> {
    const { name, user_id: userId = caller.userId, scopes = null } = body;
    if (userId === null) throw invalid('user_id', 'is required, since the bootstrap token belongs to no user');
    const expiry = body.expires_at ? instantOf(body.expires_at) : null;
    if (expiry !== null && expiry <= Date.now()) throw invalid('expires_at', 'must be in the future');
    const secret = newSecret();
    // No receipt: it could only give back a key whose secret is lost.
    const { row } = await this.commands.run({ ...caller, requestId: null }, async (author) => {
      await checkHolder(author.tx, caller, userId, scopes);
      return apiKeys.create(author, { ...keyFields(name, userId, secret), scopes, expires_at: isoTime(expiry) });
    });
    return { ...shown(row), api_key: secret };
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
