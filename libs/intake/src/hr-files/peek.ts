/** The first items of a stream, and the whole stream again. A failure among the first comes again in its place. */
export async function peek<Item>(
  source: AsyncIterable<Item>,
  enough: (head: Item[]) => boolean,
): Promise<{ head: Item[]; all: AsyncGenerator<Item> }> {
  const iterator = source[Symbol.asyncIterator]();
  const head: Item[] = [];
  const failures: unknown[] = [];
  try {
    while (!enough(head)) {
      const next = await iterator.next();
      if (next.done) break;
      head.push(next.value);
    }
  } catch (error) {
    failures.push(error);
  }
  async function* all(): AsyncGenerator<Item> {
    yield* head;
    if (failures.length > 0) throw failures[0];
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return { head, all: all() };
}
