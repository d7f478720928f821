import { comparable } from '@tenure/rules';
import type { Found, SearchResult } from '../account-system';
import { nullIfRefused } from './remote-api';

type Query = (key: string) => Promise<Found[]>;

/** Each key once, for a target that pays no heed to case. */
export function distinctKeys(...lists: string[][]): string[] {
  const keys = new Map<string, string>();
  for (const key of lists.flat()) if (!keys.has(comparable(key))) keys.set(comparable(key), key);
  return [...keys.values()];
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
    await this.ask(keys, async (key) => {
      const accounts = await query(key).catch(nullIfRefused);
      this.wasRefused ||= accounts === null;
      return accounts ?? [];
    });
  }

  /** @param coversAll whether the queries, if all were answered, asked about every key in every field */
  result(coversAll: boolean): SearchResult {
    return { accounts: [...this.accounts.values()], complete: coversAll && !this.wasRefused };
  }
}
