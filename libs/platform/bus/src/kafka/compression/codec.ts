export interface Codec {
  compress(bytes: Buffer): Promise<Buffer>;
  /** Rejects, without allocating it, output of more than `limit` bytes. */
  decompress(bytes: Buffer, limit: number): Promise<Buffer>;
}

export function ensureWithin(limit: number, size: number): void {
  if (size > limit) throw new Error(`It may unpack to ${size} bytes, and the limit is ${limit}.`);
}
