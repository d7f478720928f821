import type { FastifyInstance } from 'fastify';
import { DomainError } from '@tenure/platform/runtime';
import { sendProblem } from '../responses/problem.filter';

const MOST_REQUESTS = 4096;
const MOST_BYTES = 64 * 1024 * 1024;
/** A longer body is refused, or is a file that is read as a stream. */
const LONGEST_HELD = 5 * 1024 * 1024;

/** Refuses a request before its body is read while the gateway holds too much already, so that its memory is bounded. */
export function admitRequests(server: FastifyInstance): void {
  const held = { requests: 0, bytes: 0 };
  server.addHook('onRequest', ({ url, headers }, reply, done) => {
    const bytes = Math.min(
      headers['transfer-encoding'] === undefined ? Number(headers['content-length'] ?? 0) : Infinity,
      LONGEST_HELD,
    );
    if (!url.startsWith('/health/') && (held.requests >= MOST_REQUESTS || held.bytes + bytes > MOST_BYTES)) {
      sendProblem(
        new DomainError(
          'unavailable',
          'overloaded',
          'Tenure has more work in hand than it can hold. Nothing was done; try again shortly.',
        ),
        reply,
      );
      return;
    }
    held.requests++;
    held.bytes += bytes;
    reply.raw.once('close', () => {
      held.requests--;
      held.bytes -= bytes;
    });
    done();
  });
}
