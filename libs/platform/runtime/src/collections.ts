/** The entry that the program's own logic guarantees. Its absence is a fault, not an outcome. */
export function present<T>(value: T | null | undefined, what: string): T {
  if (value === undefined || value === null) throw new Error(`Expected ${what} to be present.`);
  return value;
}

export function unique<T>(values: Iterable<T>): T[] {
  return [...new Set(values)];
}

/** Consecutive runs whose sizes add up to `most` or less. A larger item gets a run of its own. */
export function runsOf<T>(items: T[], most: number, sizeOf: (item: T) => number = () => 1): T[][] {
  const runs: T[][] = [];
  let run: T[] = [];
  let size = 0;
  for (const item of items) {
    if (run.length === 0 || size + sizeOf(item) > most) {
      runs.push((run = []));
      size = 0;
    }
    run.push(item);
    size += sizeOf(item);
  }
  return runs;
}

/** Those that pass the test, and those that do not. */
export function partition<T>(items: T[], test: (item: T) => boolean): [T[], T[]] {
  return [items.filter(test), items.filter((item) => !test(item))];
}
