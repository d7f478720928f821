import { Body, Controller, Param, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { getUser } from '@tenure/lifecycle/contract';
import { Database } from '@tenure/platform/database';
import { CommandRunner, Keyring } from '@tenure/platform/event-store';
import {
  Defaults,
  Endpoint,
  Flag,
  publicUrlOf,
  schema,
  Secret,
  Text,
  Url,
  Who,
  type Caller,
  type CallerRequest,
} from '@tenure/platform/http';
import { MINUTE, sealJson, Settings, unauthenticated, unsealJson, type Key } from '@tenure/platform/runtime';
import { keepGivenSecret } from '@tenure/provisioning/contract';
import { permissionsOf } from '../roles/roles';
import { assertWithinReach } from '../roles/within-reach';
import { cookieOf, setCookie } from '../sessions/cookies';
import { deviceOf } from '../sessions/session';
import { handOut } from '../sessions/sign-in.controller';
import { OidcLink, OidcProvider, oidcProviders, providerId } from './oidc.resource';
import { SingleSignOn, type Flow } from './single-sign-on';

const FLOW_COOKIE = 'tenure_oidc';
const FLOW_LIFE = 10 * MINUTE;

@Defaults()
class OidcSettings {
  @Url() issuer!: string;
  @Text() client_id!: string;
  @Secret({ description: 'Never shown again.' }) client_secret!: string;
  @Flag({ optional: true, description: 'For a provider that sends no email_verified, such as Entra.' })
  trust_email: boolean = false;
  @Flag() enabled: boolean = true;
}

const returns = schema.row(OidcProvider, { redirect_uri: schema.text });
const REDIRECTS = { needs: 'public', status: 302, returns: schema.text } as const;

@Controller('auth/oidc')
export class OidcController {
  private readonly key: Key;

  constructor(
    private readonly database: Database,
    private readonly commands: CommandRunner,
    private readonly keyring: Keyring,
    private readonly settings: Settings,
    private readonly sso: SingleSignOn,
  ) {
    this.key = keyring.derive('sign-in flows');
  }

  @Endpoint('GET /', { needs: 'auth:read', summary: "Read the tenant's OpenID Connect provider", returns })
  async get(
    @Who() { tenantId }: Caller,
    @Req() request: CallerRequest,
  ): Promise<OidcProvider & { redirect_uri: string }> {
    return {
      ...(await this.database.read(tenantId, (tx) => oidcProviders.get(tx, providerId(tenantId)))),
      redirect_uri: this.callbackOf(request),
    };
  }

  @Endpoint('PUT /', { sensitive: true, needs: 'auth:write', summary: 'Set up single sign-on', returns })
  async set(
    @Who() caller: Caller,
    @Body() { client_secret, ...fields }: OidcSettings,
    @Req() request: CallerRequest,
  ): Promise<OidcProvider> {
    // Whoever names the provider can sign in as anyone.
    assertWithinReach(caller, permissionsOf('admin', caller.tenantId));
    await this.commands.run(caller, async (author) => {
      const secret = { id: providerId(caller.tenantId), kind: 'oidc_secret' } as const;
      await keepGivenSecret(author.tx, this.keyring, caller, secret, client_secret);
      return (await oidcProviders.put(author, providerId(caller.tenantId), fields)).revision;
    });
    return this.get(caller, request);
  }

  @Endpoint('DELETE /links/:id', {
    sensitive: true,
    needs: 'auth:write',
    audit: 'oidc-link.removed',
    summary: "Forget which of the provider's accounts is a user's",
    returns: schema.object({}),
  })
  unlink(@Who() { tenantId }: Caller, @Param('id') userId: string): Promise<object> {
    return this.database.write(tenantId, async (tx) => {
      await getUser(tx, userId);
      await tx.deleteAll(OidcLink, 'user_id', [userId]);
      return {};
    });
  }

  @Endpoint('GET /start/:tenant_id', { ...REDIRECTS, summary: "Send a browser to the tenant's provider" })
  async start(@Param('tenant_id') tenantId: string, @Res({ passthrough: true }) reply: FastifyReply): Promise<void> {
    const { url, flow } = await this.sso.start(tenantId, this.callbackOf(reply.request));
    setCookie(
      reply,
      this.settings,
      FLOW_COOKIE,
      sealJson(this.key, flow, FLOW_COOKIE).toString('base64url'),
      FLOW_LIFE,
      'lax',
    );
    reply.header('location', url.href);
  }

  @Endpoint('GET /callback', {
    ...REDIRECTS,
    summary: 'Where the provider sends the browser back. It sets the refresh cookie',
  })
  async callback(@Res({ passthrough: true }) reply: FastifyReply): Promise<void> {
    const { request } = reply;
    const address = Object.assign(new URL(this.callbackOf(request)), { search: request.url.replace(/^[^?]*/, '') });
    handOut(reply, this.settings, await this.sso.finish(this.flowOf(request), address, deviceOf(request)), true);
    setCookie(reply, this.settings, FLOW_COOKIE, '', 0, 'lax');
    reply.header('location', `${publicUrlOf(this.settings, request)}/`);
  }

  private callbackOf(request: FastifyRequest): string {
    return `${publicUrlOf(this.settings, request)}/auth/oidc/callback`;
  }

  private flowOf(request: FastifyRequest): Flow {
    try {
      const flow = unsealJson(
        this.key,
        Buffer.from(cookieOf(request, FLOW_COOKIE) ?? '', 'base64url'),
        FLOW_COOKIE,
      ) as Flow;
      if (flow.startedAt + FLOW_LIFE > Date.now()) return flow;
    } catch {
      // It is refused below.
    }
    throw unauthenticated('This sign-in did not begin in this browser, or began too long ago.', 'sso_failed');
  }
}
