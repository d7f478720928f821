import type { IncomingMessage } from 'node:http';
import { invalid, SECOND } from '@tenure/platform/runtime';

const SLOWEST = { bytes: 64 * 1024, time: 20 * SECOND };

/** A body's chunks. It hangs up on a sender that stalls or trickles, but not for the time that its own reader takes. */
export async function* steadyChunks(body: IncomingMessage): AsyncGenerator<Buffer> {
  let since = 0;
  const watchdog = setInterval(() => {
    if (since < SLOWEST.bytes && body.readableLength === 0 && !body.complete) body.destroy();
    since = 0;
  }, SLOWEST.time);
  try {
    for await (const chunk of body.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      since += chunk.length;
      yield chunk;
    }
  } catch {
    throw invalid('body', 'was cut short');
  } finally {
    clearInterval(watchdog);
  }
}
