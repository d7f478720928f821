export interface Codec {
  compress(bytes: Buffer): Promise<Buffer>;
  /** Rejects, without allocating it, output of more than `limit` bytes. */
  decompress(bytes: Buffer, limit: number): Promise<Buffer>;
}

export class TooLarge extends Error {
  /** The code that Node's own codecs give. */
  readonly code = 'ERR_BUFFER_TOO_LARGE';
}

export function isTooLarge(error: unknown): boolean {
  if (typeof error !== 'object' || error === null) return false;
  return ('code' in error && error.code === 'ERR_BUFFER_TOO_LARGE') || ('cause' in error && isTooLarge(error.cause));
}

export function ensureWithin(limit: number, size: number): void {
  if (size > limit) throw new TooLarge(`It may unpack to ${size} bytes, and the limit is ${limit}.`);
}
