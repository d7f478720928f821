import { Injectable } from '@nestjs/common';
import { DomainError, SECOND, Settings, type Instant } from '@tenure/platform/runtime';

/** A bucket for each tenant, which holds two seconds' worth of requests. Each gateway counts for itself. */
@Injectable()
export class RateLimits {
  private readonly fullAt = new Map<string, Instant>();

  constructor(private readonly settings: Settings) {}

  take(tenantId: string): void {
    const now = performance.now();
    const fullAt = Math.max(this.fullAt.get(tenantId) ?? 0, now) + SECOND / this.settings.rateLimit;
    if (fullAt > now + 2 * SECOND)
      throw new DomainError(
        'too_many',
        'rate_limited',
        `This tenant may make ${this.settings.rateLimit} requests a second.`,
      );
    this.fullAt.set(tenantId, fullAt);
  }
}
