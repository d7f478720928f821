import { setImmediate } from 'node:timers/promises';
interface Waiting<Item, Result> extends PromiseWithResolvers<Result> {
  item: Item;
}

/** Lets callers with one key share a read. Nobody joins a read that has begun, so nobody sees anything older than their call. */
export class Gatherer<Item, Result> {
  private readonly waiting = new Map<string, Waiting<Item, Result>[]>();

  constructor(private readonly read: (key: string, items: Item[]) => Promise<Result>) {}

  add(key: string, item: Item): Promise<Result> {
    const waiting = { item, ...Promise.withResolvers<Result>() };
    const others = this.waiting.get(key);
    if (others === undefined) void this.drain(key, [waiting]);
    else others.push(waiting);
    return waiting.promise;
  }

  private async drain(key: string, queue: Waiting<Item, Result>[]): Promise<void> {
    this.waiting.set(key, queue);
    for (await setImmediate(); queue.length > 0;) {
      const batch = queue.splice(0);
      const result = this.read(
        key,
        batch.map(({ item }) => item),
      );
      for (const { resolve } of batch) resolve(result);
      await result.catch(() => undefined);
    }
    this.waiting.delete(key);
  }
}
