import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { CommandContext } from '@tenure/platform/runtime';
import type { FastifyRequest } from 'fastify';
import type { Permission } from './permissions';

export interface Caller extends CommandContext {
  keyId: string;
  /** Null for the bootstrap token, which is nobody's. */
  userId: string | null;
  role: string;
  permissions: Permission[];
}

export type CallerRequest = FastifyRequest & { caller?: Caller };

export const Who = createParamDecorator(
  (_: unknown, context: ExecutionContext) => context.switchToHttp().getRequest<CallerRequest>().caller,
);
