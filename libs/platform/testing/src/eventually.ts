import { setTimeout as pause } from 'node:timers/promises';

/** Repeats the check until it passes. The patience is a limit for a broken system, not a measure of a working one. */
export async function eventually(check, patience = 60_000, interval = 50) {
  for (const deadline = Date.now() + patience; ; await pause(interval)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}
