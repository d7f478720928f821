import { Body, Controller, Req, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Email, Endpoint, Id, schema, Secret, Text, type CallerRequest } from '@tenure/platform/http';
import { Settings } from '@tenure/platform/runtime';
import { deviceOf } from '../sessions/session';
import { handOut, TokenDelivery, TOKENS, type Issued } from '../sessions/sign-in.controller';
import type { LinkKind } from './link';
import { LinkRedemption } from './link-redemption';
import { LinkRequests, type RequestedKind } from './link-requests';

class LinkRequest {
  @Id() tenant_id!: string;
  @Email() email!: string;
}

class LinkUse extends TokenDelivery {
  @Secret({ most: 255, description: 'From the link in the mail.' }) token!: string;
}

class PasswordChoice extends LinkUse {
  @Secret({ most: 1024 }) password!: string;
}

class Registration extends PasswordChoice {
  @Text({ optional: true }) display_name?: string;
}

const ASKS = { needs: 'public', returns: schema.object({}) } as const;
const REDEEMS = { needs: 'public', returns: TOKENS } as const;

@Controller('auth')
export class LinksController {
  constructor(
    private readonly requests: LinkRequests,
    private readonly redemption: LinkRedemption,
    private readonly settings: Settings,
  ) {}

  @Endpoint('POST /password-reset', { ...ASKS, summary: 'Ask for a link that resets a password' })
  askReset(@Body() body: LinkRequest, @Req() request: CallerRequest): Promise<object> {
    return this.ask('password_reset', body, request);
  }

  @Endpoint('POST /password-reset/confirm', {
    ...REDEEMS,
    summary: 'Choose a new password, end all sessions and begin one',
  })
  reset(@Body() body: PasswordChoice, @Res({ passthrough: true }) reply: FastifyReply): Promise<Issued> {
    return this.redeem('password_reset', body, reply);
  }

  @Endpoint('POST /magic-link', { ...ASKS, summary: 'Ask for a link that signs in' })
  askMagicLink(@Body() body: LinkRequest, @Req() request: CallerRequest): Promise<object> {
    return this.ask('magic_link', body, request);
  }

  @Endpoint('POST /magic-link/confirm', { ...REDEEMS, summary: 'Sign in with a magic link' })
  signIn(@Body() body: LinkUse, @Res({ passthrough: true }) reply: FastifyReply): Promise<Issued> {
    return this.redeem('magic_link', body, reply);
  }

  @Endpoint('POST /signup', { ...ASKS, summary: 'Ask for a link that registers a new person' })
  askSignup(@Body() body: LinkRequest, @Req() request: CallerRequest): Promise<object> {
    return this.ask('signup', body, request);
  }

  @Endpoint('POST /signup/confirm', { ...REDEEMS, summary: 'Register, and sign in' })
  register(@Body() body: Registration, @Res({ passthrough: true }) reply: FastifyReply): Promise<Issued> {
    return this.redeem('signup', body, reply);
  }

  @Endpoint('POST /invitation/confirm', { ...REDEEMS, summary: 'Accept an invitation, and sign in' })
  accept(@Body() body: PasswordChoice, @Res({ passthrough: true }) reply: FastifyReply): Promise<Issued> {
    return this.redeem('invitation', body, reply);
  }

  private async ask(kind: RequestedKind, { tenant_id, email }: LinkRequest, request: CallerRequest): Promise<object> {
    await this.requests.request(kind, tenant_id, email, deviceOf(request));
    return {};
  }

  private async redeem(kind: LinkKind, body: LinkUse, reply: FastifyReply): Promise<Issued> {
    return handOut(
      reply,
      this.settings,
      await this.redemption.redeem(kind, body, deviceOf(reply.request)),
      body.cookie,
    );
  }
}
