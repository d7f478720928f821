import { STATUS_CODES } from 'node:http';
import { Catch, HttpException, type ArgumentsHost, type ExceptionFilter } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { isOutage } from '@tenure/platform/database';
import { DomainError, log, messageOf, type ErrorKind, type FieldError } from '@tenure/platform/runtime';

const STATUSES: Record<ErrorKind, number> = {
  invalid: 400,
  unauthenticated: 401,
  forbidden: 403,
  not_found: 404,
  conflict: 409,
  too_large: 413,
  too_many: 429,
  fault: 500,
  unavailable: 503,
};

interface Problem {
  status: number;
  code: string;
  detail: string;
  errors?: FieldError[];
}

/** The status that Nest or Fastify gave a request that never reached a handler. */
function frameworkStatus(error: unknown): number {
  if (error instanceof HttpException) return error.getStatus();
  return error instanceof Error && 'statusCode' in error ? Number(error.statusCode) : 500;
}

export function problemOf(error: unknown): Problem {
  if (error instanceof DomainError) {
    const { kind, code, message, errors } = error;
    return { status: STATUSES[kind], code, detail: message, ...(errors.length > 0 && { errors }) };
  }
  const status = frameworkStatus(error);
  if (status < 500) return { status, code: status === 404 ? 'not_found' : 'bad_request', detail: messageOf(error) };
  log.error({ err: error }, 'A request failed');
  return isOutage(error)
    ? { status: 503, code: 'unavailable', detail: 'The database cannot be reached.' }
    : { status: 500, code: 'internal_error', detail: 'Tenure failed. Its log says why.' };
}

/** An RFC 9457 problem document. */
export function sendProblem(error: unknown, reply: FastifyReply): void {
  const problem = problemOf(error);
  if (problem.status === 401) reply.header('www-authenticate', 'Bearer');
  if (problem.status === 429) reply.header('retry-after', problem.code === 'too_many_attempts' ? '900' : '1');
  if (problem.status === 503) reply.header('retry-after', '2');
  // What is left of an unread body is dropped, and Fastify kept from hanging up, so that its sender gets to read the answer.
  reply.removeHeader('connection');
  reply.request.raw.resume();
  reply
    .status(problem.status)
    .type('application/problem+json')
    .send({ type: 'about:blank', title: STATUS_CODES[problem.status], ...problem });
}

@Catch()
export class ProblemFilter implements ExceptionFilter {
  catch(error: unknown, host: ArgumentsHost): void {
    sendProblem(error, host.switchToHttp().getResponse<FastifyReply>());
  }
}
