import { unique } from './collections';
import { MINUTE, type Instant } from './time';

/** No step of background work is meant to take this long. */
const STUCK = 10 * MINUTE;

const failed = new Set<{ name: string }>();
const underWay = new Set<{ name: string; since: Instant }>();

/** The background work of this process whose last attempt failed, or whose present one does not end. */
export function failingWork(): string[] {
  const stuck = [...underWay].filter(({ since }) => Date.now() > since + STUCK);
  return unique([...failed, ...stuck].map(({ name }) => name));
}

export function noteOutcome(work: { name: string }, hasFailed: boolean): void {
  if (hasFailed) failed.add(work);
  else failed.delete(work);
}

export async function watched<Result>(name: string, step: () => Promise<Result> | Result): Promise<Result> {
  const entry = { name, since: Date.now() };
  underWay.add(entry);
  try {
    return await step();
  } finally {
    underWay.delete(entry);
  }
}
