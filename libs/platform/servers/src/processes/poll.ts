import { setTimeout } from 'node:timers/promises';

const INTERVAL_MS = 25;

/** Waits for something that another process gives no signal of. Answers false if the time runs out first. */
export async function poll(condition: () => boolean | Promise<boolean>, timeoutMs = Infinity): Promise<boolean> {
  const deadline = performance.now() + timeoutMs;
  while (!(await condition())) {
    if (performance.now() >= deadline) return false;
    await setTimeout(INTERVAL_MS);
  }
  return true;
}
