import { storable } from '@tenure/platform/runtime';

export interface Failure {
  /** Trying again as it is cannot help. */
  permanent?: boolean;
  /** The fault lies with the one request, and says nothing about the system as a whole. */
  isolated?: boolean;
  status?: number;
  timedOut?: boolean;
  /** In milliseconds. */
  retryAfter?: number;
}

/** An outside system failed, refused or could not be reached. */
export class RemoteError extends Error {
  constructor(
    message: string,
    readonly failure: Failure = {},
  ) {
    super(storable(message.slice(0, 500)));
  }
}

export function failureOf(error: unknown): Failure {
  return error instanceof RemoteError ? error.failure : {};
}

/** For something about one account that only a person can mend. */
export function cannot(message: string): RemoteError {
  return new RemoteError(message, { permanent: true, isolated: true });
}
