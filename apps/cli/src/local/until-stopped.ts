import { log, SECOND, startTracing } from '@tenure/platform/runtime';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const PATIENCE = 45 * SECOND;

/**
 * Starts things, waits for Ctrl-C, and stops them in reverse order; also when starting fails half way.
 * @param start may return a promise of its own end, for something that can stop by itself
 */
export async function untilStopped(
  start: (stack: AsyncDisposableStack, stopping: AbortSignal) => Promise<{ ended: Promise<void> } | undefined>,
): Promise<void> {
  const stop = new AbortController();
  const stopped = new Promise((resolve) => stop.signal.addEventListener('abort', resolve));
  // A terminal, npm and the launcher may each pass on the same Ctrl-C, so a second signal means nothing new.
  for (const signal of SIGNALS) process.on(signal, () => stop.abort());
  // Whoever read the output may be gone before we are.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
  void stopped.then(() => {
    setTimeout(() => {
      log.error('Stopping took too long');
      process.exit(1);
    }, PATIENCE).unref();
  });
  const stack = new AsyncDisposableStack();
  try {
    stack.defer(await startTracing(process.argv[2] === 'serve' ? `tenure-${String(process.argv[3])}` : 'tenure'));
    const started = await start(stack, stop.signal);
    await Promise.race([stopped, started?.ended ?? stopped]);
  } catch (error) {
    if (!stop.signal.aborted) throw error;
  } finally {
    await stack.disposeAsync();
  }
}
