import type { Caller } from '@tenure/platform/http';

/** What the users' routes need of sign-in, which knows of users and so cannot be imported by them. */
export abstract class Passwords {
  /** Throws unless the caller may give this user this password. @param userId null for someone yet to be created */
  abstract check(caller: Caller, userId: string | null, password: string): Promise<void>;

  abstract set(caller: Caller, userId: string, password: string): Promise<void>;
}
