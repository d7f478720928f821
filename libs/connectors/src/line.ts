import type { InputClass } from '@tenure/platform/http';
import { Outbound } from '@tenure/platform/outbound';
import { MINUTE } from '@tenure/platform/runtime';

/** What the host gives the code for one outside system. */
export interface Line {
  outbound: Outbound;
  signal: AbortSignal;
  /** Of one call, in milliseconds. */
  timeout: number;
  /** Resolves when the rate limit allows another call. */
  pace(): Promise<void> | undefined;
  /** A long read waits out a 429 where it is. Other work fails, and its host tries again. */
  patient: boolean;
}

export function patientLine(outbound: Outbound, signal: AbortSignal): Line {
  return { outbound, signal, timeout: MINUTE, pace: () => undefined, patient: true };
}

/** How one kind of outside system is set up. */
export interface Setup<Config extends object = object, Credentials extends object = object> {
  config: InputClass<Config>;
  credentials: InputClass<Credentials>;
}
