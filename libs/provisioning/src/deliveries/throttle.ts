import { setTimeout as pause } from 'node:timers/promises';
import { failureOf } from '@tenure/platform/outbound';
import { SECOND } from '@tenure/platform/runtime';

const TRIES = 4;
const LONGEST_WAIT_IN_PLACE = 5 * SECOND;
const FAILURES_TO_OPEN = 5;

/** One connector's rate limit and circuit breaker, and the quick retries of single calls. */
export class Throttle {
  private nextSlot = 0;
  private notBefore = 0;
  private failures = 0;
  private closesAt = 0;

  constructor(
    private readonly perSecond: number | null,
    private readonly signal: AbortSignal,
  ) {}

  /** While it is open, one delivery at a time is tried, after a rest that grows. */
  get isOpen(): boolean {
    return this.failures >= FAILURES_TO_OPEN;
  }

  /** Until the next delivery may begin. */
  get rest(): number {
    return Math.max(this.notBefore, this.isOpen ? this.closesAt : 0) - Date.now();
  }

  /** @param error null for a delivery that went through. The refusal of one account shows that the target is up. */
  note(error: unknown): void {
    if (error === null || failureOf(error).isolated) {
      this.failures = 0;
    } else if (Date.now() >= this.closesAt && ++this.failures >= FAILURES_TO_OPEN) {
      this.closesAt = Date.now() + Math.min(500 * 2 ** (this.failures - FAILURES_TO_OPEN), 15 * SECOND);
    }
  }

  /** A delivery takes several calls. If each failure began it anew, a target that fails now and then would never see one through. */
  async call<Result>(attempt: () => Promise<Result>, repeatable: boolean): Promise<Result> {
    for (let tries = 1; ; tries++) {
      await this.slot();
      try {
        const result = await attempt();
        // One answer shows that it is up. If a probe had to get through all its calls first, an unsteady target would never be let back.
        this.failures = Math.min(this.failures, FAILURES_TO_OPEN - 1);
        return result;
      } catch (error) {
        const { status, retryAfter, isolated, permanent, timedOut } = failureOf(error);
        const wait = isolated ? 0 : (retryAfter ?? (status === 429 ? SECOND : 0));
        this.notBefore = Math.max(this.notBefore, Date.now() + wait);
        const hopeless = isolated === true || permanent === true || timedOut === true || status === 401;
        if (hopeless || tries === TRIES || wait > LONGEST_WAIT_IN_PLACE || !(repeatable || status === 429)) throw error;
        await pause(25 * 2 ** tries * Math.random(), undefined, { signal: this.signal });
      }
    }
  }

  private async slot(): Promise<void> {
    for (let booked = false; !booked || Date.now() < this.notBefore; booked = true) {
      const at = Math.max(Date.now(), this.nextSlot, this.notBefore);
      if (this.perSecond !== null) this.nextSlot = at + SECOND / this.perSecond;
      if (at > Date.now()) await pause(at - Date.now(), undefined, { signal: this.signal });
    }
  }
}
