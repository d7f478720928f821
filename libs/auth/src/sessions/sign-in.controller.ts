import { Body, Controller, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Endpoint, Flag, Id, schema, Secret, SIGN_IN_STEPS, Text } from '@tenure/platform/http';
import { DAY, Settings } from '@tenure/platform/runtime';
import { bearerOf } from '../api-keys/permission.guard';
import { cookieOf, REFRESH_COOKIE, setCookie } from './cookies';
import { deviceOf, type Tokens } from './session';
import { isUnattended } from './session-limits';
import { SignIn } from './sign-in';

export class TokenDelivery {
  @Flag({
    optional: true,
    description: 'For a browser: the refresh token goes into a cookie that scripts cannot read.',
  })
  cookie?: boolean;
}

class Login extends TokenDelivery {
  @Id() tenant_id!: string;
  @Text() email!: string;
  @Secret({ most: 1024 }) password!: string;
}

class Renewal {
  @Secret({ optional: true, most: 255, description: "The cookie's, unless given." }) refresh_token?: string;
}

export type Issued = Omit<Tokens, 'refresh_token'> & Partial<Tokens>;

const { text, integer } = schema;
export const TOKENS = schema.object(
  {
    access_token: text,
    refresh_token: text,
    token_type: text,
    expires_in: integer,
    next_step: schema.choice(SIGN_IN_STEPS),
  },
  ['refresh_token', 'next_step'],
);

export function handOut(reply: FastifyReply, settings: Settings, tokens: Tokens, inCookie = false): Issued {
  const { refresh_token, ...rest } = tokens;
  reply.header('cache-control', 'no-store');
  if (inCookie) setCookie(reply, settings, REFRESH_COOKIE, refresh_token, 30 * DAY);
  return inCookie ? rest : tokens;
}

@Controller('auth')
export class SignInController {
  constructor(
    private readonly signIn: SignIn,
    private readonly settings: Settings,
  ) {}

  @Endpoint('POST /login', { needs: 'public', summary: 'Sign in with a password', returns: TOKENS })
  async login(
    @Body() { tenant_id, email, password, cookie }: Login,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Issued> {
    return handOut(
      reply,
      this.settings,
      await this.signIn.withPassword(tenant_id, email, password, deviceOf(reply.request)),
      cookie,
    );
  }

  @Endpoint('POST /refresh', {
    needs: 'public',
    summary: 'Trade a refresh token, once, for new tokens',
    returns: TOKENS,
  })
  async refresh(@Body() { refresh_token }: Renewal, @Res({ passthrough: true }) reply: FastifyReply): Promise<Issued> {
    const { request } = reply;
    const token = refresh_token ?? cookieOf(request, REFRESH_COOKIE) ?? '';
    const tokens = await this.signIn.refresh(token, deviceOf(request), isUnattended(request));
    return handOut(reply, this.settings, tokens, refresh_token === undefined);
  }

  @Endpoint('POST /logout', {
    needs: 'public',
    summary: 'End the session of a refresh token, or of the access token',
    returns: schema.object({}),
  })
  async logout(@Body() { refresh_token }: Renewal, @Res({ passthrough: true }) reply: FastifyReply): Promise<object> {
    const inCookie = cookieOf(reply.request, REFRESH_COOKIE);
    await this.signIn.signOut(refresh_token ?? inCookie ?? bearerOf(reply.request) ?? '');
    if (inCookie !== undefined) setCookie(reply, this.settings, REFRESH_COOKIE, '', 0);
    return {};
  }
}
