import { Body, Controller, Param, Req } from '@nestjs/common';
import { Database } from '@tenure/platform/database';
import { CommandRunner } from '@tenure/platform/event-store';
import { Endpoint, isWithin, schema, Who, type Caller, type CallerRequest } from '@tenure/platform/http';
import { conflict } from '@tenure/platform/runtime';
import { describeRules } from '../passwords/password-rules';
import { assertWithinReach } from '../roles/within-reach';
import { deviceOf } from '../sessions/session';
import { retimeSessions } from '../sessions/session-limits';
import { admitsAddress } from './ip-lists';
import { SignInPolicyChanges } from './policy.inputs';
import { keepPolicy, readPolicy, SignInPolicyRow, type SignInPolicy } from './sign-in-policy';

const returns = schema.row(SignInPolicyRow, { id: null, tenant_id: null, created_at: null, updated_at: null });

type SignInOptions = Pick<SignInPolicy, 'password_reset_enabled' | 'magic_links_enabled' | 'signup_enabled'> & {
  password_rules: string;
};

const OPTIONS = schema.object({
  password_reset_enabled: schema.flag,
  magic_links_enabled: schema.flag,
  signup_enabled: schema.flag,
  password_rules: schema.text,
});

@Controller('auth')
export class SignInPolicyController {
  constructor(
    private readonly database: Database,
    private readonly commands: CommandRunner,
  ) {}

  @Endpoint('GET /policy', { needs: 'auth:read', summary: 'Read the sign-in policy', returns })
  get(@Who() { tenantId }: Caller): Promise<SignInPolicy> {
    return this.database.read(tenantId, readPolicy);
  }

  @Endpoint('PATCH /policy', { needs: 'auth:write', sensitive: true, summary: 'Change the sign-in policy', returns })
  update(
    @Who() caller: Caller,
    @Body() changes: SignInPolicyChanges,
    @Req() request: CallerRequest,
  ): Promise<SignInPolicy> {
    if (changes.signup_enabled === true || changes.signup_domains !== undefined)
      assertWithinReach(caller, ['users:write']);
    const { ip } = deviceOf(request);
    return this.commands.run(caller, async (author) => {
      const policy = { ...(await readPolicy(author.tx)), ...changes };
      if (!admitsAddress(policy, ip))
        throw conflict(
          'own_address',
          `That would shut out your own address, ${ip ?? 'which is unknown'}.`,
          isWithin(ip, policy.ip_deny) ? 'ip_deny' : 'ip_allow',
        );
      await keepPolicy(author, policy);
      await retimeSessions(author.tx, policy, null);
      return policy;
    });
  }

  @Endpoint('GET /options/:tenant_id', { needs: 'public', summary: 'What a sign-in page can offer', returns: OPTIONS })
  async options(@Param('tenant_id') tenantId: string): Promise<SignInOptions> {
    const policy = await this.database.read(tenantId, readPolicy);
    const { password_reset_enabled, magic_links_enabled, signup_enabled } = policy;
    return { password_reset_enabled, magic_links_enabled, signup_enabled, password_rules: describeRules(policy) };
  }
}
