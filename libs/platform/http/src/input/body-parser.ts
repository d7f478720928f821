import { createHash } from 'node:crypto';
import { applyDecorators } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiBody, ApiConsumes } from '@nestjs/swagger';
import { invalid, tooLarge } from '@tenure/platform/runtime';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { holdBytes } from '../limits/admission';
import { steadyChunks } from './steady-chunks';

const MIB = 1024 * 1024;
const JSON_LIMIT = 5 * MIB;
const FILE_LIMIT = 256 * MIB;

const utf8 = new TextDecoder('utf-8', { fatal: true });
const digests = new WeakMap<FastifyRequest, string>();

/** The route reads the bytes of its body itself, with `bodyOf`. */
export function TakesBytes(most = JSON_LIMIT): MethodDecorator {
  return RouteConfig({ mostBytes: most });
}

export function TakesFile(): MethodDecorator {
  return applyDecorators(
    TakesBytes(FILE_LIMIT),
    ApiConsumes('text/csv', 'application/octet-stream'),
    ApiBody({ schema: { type: 'string', format: 'binary' } }),
  );
}

function ownLimit({ routeOptions: { config } }: FastifyRequest): number | null {
  return 'mostBytes' in config ? Number(config.mostBytes) : null;
}

export function takesBytes(request: FastifyRequest): boolean {
  return ownLimit(request) !== null;
}

function assertWithin(size: number, most: number): void {
  if (size <= most) return;
  const message = `must be ${most / MIB} MiB at most`;
  throw tooLarge('body', message, `The body ${message}.`);
}

/** Can be read once. It leaves the request open when it refuses, so that the refusal can still be sent. */
export async function* bodyOf(request: FastifyRequest): AsyncGenerator<Buffer> {
  const most = ownLimit(request) ?? JSON_LIMIT;
  assertWithin(Number(request.headers['content-length'] ?? 0), most);
  const digest = createHash('sha256');
  let size = 0;
  for await (const chunk of steadyChunks(request.raw)) {
    assertWithin((size += chunk.length), most);
    holdBytes(request, chunk.length);
    digest.update(chunk);
    yield chunk;
  }
  digests.set(request, digest.digest('hex'));
}

/** Reads the body to its end if nothing else has. */
export async function digestOfBody(request: FastifyRequest): Promise<string | undefined> {
  if (!digests.has(request)) for (const chunks = bodyOf(request); !(await chunks.next()).done;);
  return digests.get(request);
}

export function parseJson(bytes: Buffer, field: string): unknown {
  try {
    return JSON.parse(utf8.decode(bytes));
  } catch (error) {
    // The parser's own message quotes the input, which may be personal.
    throw invalid(field, error instanceof SyntaxError ? 'is not valid JSON' : 'is not valid UTF-8');
  }
}

/** A body is JSON whatever its content type says, unless its route takes the bytes. */
export function parseBodies(server: FastifyInstance): void {
  server.removeAllContentTypeParsers();
  server.addContentTypeParser('*', async (request: FastifyRequest) => {
    if (takesBytes(request)) return undefined;
    const chunks: Buffer[] = [];
    for await (const chunk of bodyOf(request)) chunks.push(chunk);
    return chunks.length === 0 ? undefined : parseJson(Buffer.concat(chunks), 'body');
  });
}
