import { DomainError } from '@tenure/platform/runtime';

const MOST_REQUESTS = 4096;
const MOST_BYTES = 64 * 1024 * 1024;

/** A count of requests, and of the bytes of their bodies. */
export class Room {
  private requests = 0;
  private bytes = 0;

  /** @param share of what one gateway holds at most */
  constructor(private readonly share = 1) {}

  fits(requests: number, bytes: number): boolean {
    return this.requests + requests <= this.share * MOST_REQUESTS && this.bytes + bytes <= this.share * MOST_BYTES;
  }

  add(requests: number, bytes: number): void {
    this.requests += requests;
    this.bytes += bytes;
  }
}

export function overloaded(): DomainError {
  return new DomainError(
    'unavailable',
    'overloaded',
    'Tenure has more work in hand than it can hold. Nothing was done; try again shortly.',
  );
}
