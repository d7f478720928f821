import { setTimeout as pause } from 'node:timers/promises';
import type { InputClass } from '@tenure/platform/http';
import { failureOf, Outbound } from '@tenure/platform/outbound';
import { MINUTE } from '@tenure/platform/runtime';

/** What the host gives the code for one outside system. */
export interface Line {
  outbound: Outbound;
  signal: AbortSignal;
  /** Of one call, in milliseconds. */
  timeout: number;
  /**
   * Makes one call when the rate limit allows, and again as the host sees fit.
   * @param repeatable whether it does no harm if the first try had arrived after all
   */
  call<Result>(attempt: () => Promise<Result>, repeatable: boolean): Promise<Result>;
}

const ATTEMPTS = 8;

/** For a long read, which waits out a 429 where it is rather than begin again. */
export function patientLine(outbound: Outbound, signal: AbortSignal, timeout = MINUTE): Line {
  const call = async <Result>(attempt: () => Promise<Result>): Promise<Result> => {
    for (let tries = 1; ; tries++) {
      try {
        return await attempt();
      } catch (error) {
        const { status, retryAfter = 2 ** tries * 250 } = failureOf(error);
        if ((status !== 429 && status !== 503) || tries === ATTEMPTS) throw error;
        await pause(Math.max(retryAfter, 100), undefined, { signal });
      }
    }
  };
  return { outbound, signal, timeout, call };
}

/** How one kind of outside system is set up. */
export interface Setup<Config extends object = object, Credentials extends object = object> {
  config: InputClass<Config>;
  credentials: InputClass<Credentials>;
}
