import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { forbidden, Settings, type CommandContext } from '@tenure/platform/runtime';
import type { Permission } from './permissions';

export interface Caller extends CommandContext {
  /** Of the API key, or of the session. */
  keyId: string;
  sessionId: string | null;
  /** Null for the bootstrap token, which is nobody's. */
  userId: string | null;
  role: string;
  permissions: Permission[];
}

export type CallerRequest = FastifyRequest & { caller?: Caller };

export const Who = createParamDecorator(
  (_: unknown, context: ExecutionContext) => context.switchToHttp().getRequest<CallerRequest>().caller,
);

/** The address under which others reach Tenure. */
export function publicUrlOf({ publicUrl }: Settings, { protocol, host }: FastifyRequest): string {
  return publicUrl ?? `${protocol}://${host}`;
}

/** For a route that needs a second permission. */
export function assertHolds({ permissions }: Caller, needed: Permission): void {
  if (!permissions.includes(needed)) throw forbidden('forbidden', `This needs the permission ${needed}.`);
}
