import { failureOf } from '@tenure/platform/outbound';
import { comparable } from '@tenure/rules';
import type { Found, SearchResult } from '../account-system';

type Query = (key: string) => Promise<Found[]>;

/** Each key once, for a target that pays no heed to case. */
export function distinctKeys(...lists: string[][]): string[] {
  const keys = new Map<string, string>();
  for (const key of lists.flat()) if (!keys.has(comparable(key))) keys.set(comparable(key), key);
  return [...keys.values()];
}

/** A 4xx about the request itself, rather than about the credentials or the rate of calls. */
function isRefusal(error: unknown): boolean {
  const { isolated = false, status } = failureOf(error);
  return isolated && status !== undefined;
}

/** One search, made of one query for each key and each field that may hold it. */
export class AccountSearch {
  private readonly accounts = new Map<string, Found>();
  private wasRefused = false;

  async ask(keys: string[], query: Query): Promise<void> {
    for (const key of keys)
      for (const found of await query(key))
        if (!this.accounts.has(found.targetId)) this.accounts.set(found.targetId, found);
  }

  /** For a query that the target may refuse. The search then goes on, and is not complete. */
  async tryAsking(keys: string[], query: Query): Promise<void> {
    await this.ask(keys, (key) =>
      query(key).catch((error: unknown) => {
        if (!isRefusal(error)) throw error;
        this.wasRefused = true;
        return [];
      }),
    );
  }

  /** @param coversAll whether the queries, if all were answered, asked about every key in every field */
  result(coversAll: boolean): SearchResult {
    return { accounts: [...this.accounts.values()], complete: coversAll && !this.wasRefused };
  }
}
