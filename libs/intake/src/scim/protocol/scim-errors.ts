import { Catch, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { problemOf } from '@tenure/platform/http';
import { DomainError } from '@tenure/platform/runtime';
import { MESSAGES, type ScimReply } from './messages';

const SCIM_TYPES = [
  'invalidFilter',
  'invalidPath',
  'invalidSyntax',
  'invalidValue',
  'mutability',
  'noTarget',
  'tooMany',
] as const;
const STATUSES: Record<string, number> = { precondition_failed: 412, not_implemented: 501, method_not_allowed: 405 };

export const SCIM_JSON = 'application/scim+json; charset=utf-8';

export function scimError(type: (typeof SCIM_TYPES)[number], message: string): DomainError {
  return new DomainError('invalid', type, message);
}

export function errorReply(error: unknown): ScimReply {
  const problem = problemOf(error);
  const { code, detail } = problem;
  const status = STATUSES[code] ?? problem.status;
  const scimType =
    SCIM_TYPES.find((type) => type === code) ??
    (status === 400 ? 'invalidValue' : code.startsWith('duplicate') ? 'uniqueness' : null);
  return {
    status,
    body: { schemas: [`${MESSAGES}:Error`], status: String(status), ...(scimType && { scimType }), detail },
  };
}

export function sendScim(reply: FastifyReply, { status, body, location, version }: ScimReply): void {
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  if (location !== undefined) reply.header('location', location);
  if (version !== undefined) reply.header('etag', version);
  reply.request.raw.resume();
  reply.status(status);
  if (body === undefined) reply.send();
  else reply.type(SCIM_JSON).send(JSON.stringify(body));
}

@Catch()
export class ScimErrorFilter implements ExceptionFilter {
  catch(error: unknown, host: ArgumentsHost): void {
    sendScim(host.switchToHttp().getResponse<FastifyReply>(), errorReply(error));
  }
}
