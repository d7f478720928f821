import type { Progress } from './operation-kind';

/** The first result of an operation that changes people one by one. */
export const NOTHING_CHANGED = { changed: 0, provisioned: 0, revoked: 0, skipped: 0, scheduled: 0 };

/** The progress of a step in which nothing can fail, whatever its commands answer. */
export function advances(processed: number, counts: Progress['counts'] = {}): () => Progress {
  return () => ({ processed, errors: [], counts });
}
