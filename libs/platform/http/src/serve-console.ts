import { randomBytes } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import fastifyStatic from '@fastify/static';
import type { FastifyInstance } from 'fastify';

// This runs from dist, beside the built console.
const ROOT = fileURLToPath(new URL('console/', import.meta.url));

/** The component library writes a few style elements, which the nonce lets through. */
function policyWith(nonce: string): string {
  return `default-src 'none'; script-src 'self'; style-src 'self' 'nonce-${nonce}'; img-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'`;
}

export function serveConsole(server: FastifyInstance): void {
  void server.register(fastifyStatic, {
    root: join(ROOT, 'console'),
    prefix: '/console/',
    decorateReply: false,
    immutable: true,
    maxAge: '1y',
    suppressWarning: true,
  });
  server.get('/', async (_request, reply) => {
    const nonce = randomBytes(16).toString('base64url');
    const page = await readFile(join(ROOT, 'index.html'), 'utf8');
    return reply
      .headers({
        'content-security-policy': policyWith(nonce),
        'cache-control': 'no-store',
        'x-content-type-options': 'nosniff',
        'referrer-policy': 'no-referrer',
      })
      .type('text/html; charset=utf-8')
      .send(page.replace('STYLE_NONCE', nonce));
  });
}
