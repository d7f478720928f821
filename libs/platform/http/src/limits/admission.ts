import type { FastifyInstance, FastifyRequest } from 'fastify';
import { sendProblem } from '../responses/problem.filter';
import { overloaded, Room } from './room';

/** A longer body is refused, or is a file that is read as a stream. */
const LONGEST_HELD = 5 * 1024 * 1024;

const admitted = new WeakMap<FastifyRequest, { room: Room | null; bytes: number }>();

/** Refuses a request before its body is read while open connections hold too much already, so that memory is bounded. */
export function admitRequests(server: FastifyInstance): void {
  const room = new Room();
  server.addHook('onRequest', (request, reply, done) => {
    if (request.url.startsWith('/health/')) return done();
    if (!room.fits(1, Math.min(Number(request.headers['content-length'] ?? 0), LONGEST_HELD)))
      return sendProblem(overloaded(), reply);
    const held = { room: room as Room | null, bytes: 0 };
    admitted.set(request, held);
    room.add(1, 0);
    reply.raw.once('close', () => {
      room.add(-1, -held.bytes);
      held.room = null;
    });
    done();
  });
}

/** Bytes count as they arrive, so that announcing a body takes no room from anyone. */
export function holdBytes(request: FastifyRequest, count: number): void {
  const held = admitted.get(request);
  if (held === undefined) return;
  const more = Math.min(count, LONGEST_HELD - held.bytes);
  if (held.room?.fits(0, more) === false) throw overloaded();
  held.room?.add(0, more);
  held.bytes += more;
}

/** Null for a health check, which is never refused. */
export function bytesHeldBy(request: FastifyRequest): number | null {
  return admitted.get(request)?.bytes ?? null;
}
