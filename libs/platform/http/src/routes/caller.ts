import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import type { Reader } from '@tenure/platform/database';
import { forbidden, invalid, Settings, type CommandContext } from '@tenure/platform/runtime';
import type { Delegation, Limit } from './delegation';
import type { Permission, Scopes } from './permissions';

/** What a session may have left to do before it is let in, in the order in which it is asked. */
export const SIGN_IN_STEPS = ['second_factor', 'enrol', 'new_password'] as const;
export type SignInStep = (typeof SIGN_IN_STEPS)[number];

export interface Caller extends CommandContext, Reader {
  /** Of the API key, or of the session. */
  keyId: string;
  sessionId: string | null;
  /** Null for the bootstrap token, which is nobody's. */
  userId: string | null;
  role: string;
  permissions: Permission[];
  /** It is a key whose scopes leave out some of what its user may do. */
  isNarrowed: boolean;
  /** For a delegated role: the kinds of route that serve it. */
  openRoutes?: Delegation[];
  limit?: Limit;
  nextStep: SignInStep | null;
  /** The session's second factor was shown too long ago for anything sensitive. */
  mustStepUp: boolean;
}

export type CallerRequest = FastifyRequest & { caller?: Caller };

export const Who = createParamDecorator(
  (_: unknown, context: ExecutionContext) => context.switchToHttp().getRequest<CallerRequest>().caller,
);

/** The address under which others reach Tenure. */
export function publicUrlOf({ publicUrl }: Settings, { protocol, host }: FastifyRequest): string {
  const url = publicUrl ?? `${protocol}://${host}`;
  if (!URL.canParse(url)) throw invalid('Host', 'must be a host name, with a port if need be');
  return url;
}

/** For a route that needs a second permission. */
export function assertHolds({ permissions }: Caller, needed: Permission): void {
  if (!permissions.includes(needed)) throw forbidden('forbidden', `This needs the permission ${needed}.`);
}

/** What is its user's own is not a narrowed key's own, unless one of its scopes says so. */
export function assertInScope({ isNarrowed, permissions }: Caller, scopes: Scopes): void {
  if (!isNarrowed || scopes === 'any' || scopes.some((scope) => permissions.includes(scope))) return;
  const wanted = scopes.length === 0 ? 'a session, or a key without scopes' : `the scope ${scopes.join(' or ')}`;
  throw forbidden('forbidden', `This needs ${wanted}.`);
}
