import type { OperationRow } from '@tenure/operations/contract';
import type { Channel } from '@tenure/lifecycle/contract';

export const IMPORT = 'import';
export const DIRECTORY_SYNC = 'directory_sync';

/** The input of an operation that applies what was read from a file or a directory. */
export interface Reading extends Record<string, unknown> {
  source: string;
  /** Whoever is the source's and is not in a full reading has left. */
  mode: 'full' | 'changes';
  dry_run: boolean;
  /** What its rows are staged under. */
  staged_as: string;
  /** Why the reading stopped short. */
  read_error?: string;
  /** What becomes of the absent: nothing, a leaver, or a leaver who is archived. */
  absence: 'ignore' | 'deactivate' | 'archive';
}

export function channelOf({ kind }: Pick<OperationRow, 'kind'>): Channel {
  return kind === IMPORT ? 'import' : 'directory';
}
