import { setImmediate } from 'node:timers/promises';

/** Short, since each of the dozen statements of another request waits for a turn to end. */
const LONGEST_TURN = 4;

/** Maps without holding the thread for long. Other tenants' requests and Kafka's heartbeats share it. */
export async function mapInTurns<Item, Result>(items: Iterable<Item>, work: (item: Item) => Result): Promise<Result[]> {
  const results: Result[] = [];
  let paused = performance.now();
  for (const item of items) {
    results.push(work(item));
    if (performance.now() - paused > LONGEST_TURN) paused = await setImmediate().then(() => performance.now());
  }
  return results;
}
