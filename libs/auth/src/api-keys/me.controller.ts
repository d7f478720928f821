import { Body, Controller, Param, Query } from '@nestjs/common';
import { getIdentity } from '@tenure/lifecycle/contract';
import { Database, type Page } from '@tenure/platform/database';
import { CommandRunner } from '@tenure/platform/event-store';
import {
  assertInScope,
  Endpoint,
  PageQuery,
  schema,
  Secret,
  SIGN_IN_STEPS,
  Who,
  type Caller,
  type Delegation,
  type Permission,
  type SignInStep,
} from '@tenure/platform/http';
import { forbidden, invalid, notFound } from '@tenure/platform/runtime';
import { countAttempt, forgiveAttempts } from '../passwords/attempts';
import { livePassword } from '../passwords/password';
import { isPassword } from '../passwords/password-hash';
import { PasswordStore } from '../passwords/password-store';
import { ownId } from '../sessions/sessions.controller';
import { tenants } from '../tenants/tenant';
import { apiKeys } from './api-key';
import { NewOwnKey } from './api-keys.controller';
import { ISSUED_KEY, issueKey, KEY, listKeys, revokeKey, type ApiKey, type IssuedKey } from './issue-key';

interface Me {
  id: string | null;
  tenant_id: string;
  email: string | null;
  display_name: string | null;
  state: string | null;
  tenant_name: string;
  role: string;
  permissions: Permission[];
  open_routes: Delegation[] | null;
  next_step: SignInStep | null;
}

const returns = schema.object({
  id: schema.orNull(schema.id),
  tenant_id: schema.id,
  email: schema.orNull(schema.text),
  display_name: schema.orNull(schema.text),
  state: schema.orNull(schema.text),
  tenant_name: schema.text,
  role: schema.text,
  permissions: schema.list(schema.text),
  open_routes: schema.orNull(schema.list(schema.text)),
  next_step: schema.orNull(schema.choice(SIGN_IN_STEPS)),
});

class PasswordChange {
  @Secret({ most: 1024 }) current_password!: string;
  @Secret({ most: 1024 }) new_password!: string;
}

@Controller('auth')
export class MeController {
  constructor(
    private readonly database: Database,
    private readonly commands: CommandRunner,
    private readonly passwords: PasswordStore,
  ) {}

  @Endpoint('GET /me', {
    needs: 'signed-in',
    scopes: 'any',
    during: SIGN_IN_STEPS,
    delegation: 'any',
    summary: 'Who the token belongs to, and what it may do',
    returns,
  })
  async me(@Who() { tenantId, userId, role, permissions, openRoutes, nextStep }: Caller): Promise<Me> {
    return this.database.read(tenantId, async (tx) => {
      const { email = null, display_name = null, state = null } = userId === null ? {} : await getIdentity(tx, userId);
      return {
        id: userId,
        tenant_id: tenantId,
        tenant_name: (await tenants.get(tx, tenantId)).name,
        email,
        display_name,
        state,
        role,
        permissions,
        open_routes: openRoutes ?? null,
        next_step: nextStep,
      };
    });
  }

  @Endpoint('POST /password', {
    needs: 'signed-in',
    scopes: [],
    during: ['new_password'],
    summary: 'Change your password, which ends your other sessions',
    returns: schema.object({}),
  })
  async changePassword(
    @Who() caller: Caller,
    @Body() { current_password, new_password }: PasswordChange,
  ): Promise<object> {
    const [{ tenantId }, userId] = [caller, ownId(caller)];
    const who = { purpose: 'new password', account: userId, address: userId } as const;
    await this.passwords.checkRules(tenantId, null, new_password, 'new_password');
    await countAttempt(this.database, tenantId, who);
    const stored = await this.database.read(tenantId, (tx) => livePassword(tx, userId));
    if (!(await isPassword(current_password, stored?.hash))) throw invalid('current_password', 'is wrong');
    await this.database.write(tenantId, (tx) => forgiveAttempts(tx, who));
    // Only now, since the history would tell a guesser which passwords have been used.
    await this.passwords.checkRules(tenantId, userId, new_password, 'new_password');
    await this.passwords.set(caller, userId, new_password);
    return {};
  }

  @Endpoint('GET /api-keys', {
    needs: 'signed-in',
    scopes: ['auth:read'],
    summary: 'List your own API keys',
    returns: schema.page(KEY),
  })
  keys(@Who() caller: Caller, @Query() query: PageQuery): Promise<Page<ApiKey>> {
    return this.database.read(caller.tenantId, (tx) => listKeys(tx, ownId(caller), query));
  }

  @Endpoint('POST /api-keys', {
    sensitive: true,
    needs: 'signed-in',
    scopes: [],
    delegation: 'any',
    summary: 'Create an API key of your own, which is shown only now',
    status: 201,
    returns: ISSUED_KEY,
  })
  createKey(@Who() caller: Caller, @Body() { name, scopes, expires_at }: NewOwnKey): Promise<IssuedKey> {
    // A key that could make keys would outlive its own expiry and revocation.
    if (caller.sessionId === null) throw forbidden('needs_session', 'Sign in to make a key of your own.');
    const wanted = { name, userId: ownId(caller), scopes: scopes ?? caller.permissions, expires_at };
    return this.commands.run({ ...caller, requestId: null }, (author) => issueKey(author, caller, wanted));
  }

  @Endpoint('DELETE /api-keys/:id', {
    needs: 'signed-in',
    scopes: 'any',
    summary: 'Revoke one of your own API keys',
    returns: KEY,
  })
  revokeOwnKey(@Who() caller: Caller, @Param('id') id: string): Promise<ApiKey> {
    // Every key may end itself.
    if (id !== caller.keyId) assertInScope(caller, ['auth:write']);
    return this.commands.run(caller, async (author) => {
      if ((await apiKeys.get(author.tx, id)).user_id !== ownId(caller)) throw notFound('api key');
      return revokeKey(author, id, 'api');
    });
  }
}
