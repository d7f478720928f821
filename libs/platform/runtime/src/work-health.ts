import { unique } from './collections';
import { MINUTE, type Instant } from './time';

/** No step of background work is meant to take this long. */
const STUCK = 10 * MINUTE;

export interface Work {
  name: string;
  /** The service stays ready while such work fails. */
  ofOneTenant?: boolean;
}

const failed = new Set<Work>();
const underWay = new Set<{ work: Work; since: Instant }>();

function failing(): Work[] {
  return [...failed, ...[...underWay].filter(({ since }) => Date.now() > since + STUCK).map(({ work }) => work)];
}

/** The background work of this process whose last attempt failed, or whose present one does not end. */
export function failingWork(): string[] {
  return unique(failing().map(({ name }) => name));
}

/** The part of that which serves all tenants. */
export function failingSharedWork(): string[] {
  return unique(failing().flatMap(({ name, ofOneTenant }) => (ofOneTenant ? [] : name)));
}

export function noteOutcome(work: Work, hasFailed: boolean): void {
  if (hasFailed) failed.add(work);
  else failed.delete(work);
}

export async function watched<Result>(work: Work, step: () => Promise<Result> | Result): Promise<Result> {
  const entry = { work, since: Date.now() };
  underWay.add(entry);
  try {
    return await step();
  } finally {
    underWay.delete(entry);
  }
}
