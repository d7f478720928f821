import { isoTime, MINUTE } from '@tenure/platform/runtime';
import type { Attributes } from '@tenure/rules';
import type { Line, Setup } from './line';

export interface DirectoryPerson {
  /** The id that stays when names change. */
  key: string;
  /** What groups and other people's entries call them, where that is not the key. */
  alias?: string;
  /** Null for someone who is listed and has yet to be activated. */
  enabled: boolean | null;
  /** What a mapping's paths read. Null for someone who has been deleted. */
  values: Attributes | null;
  /** The manager's key or alias. */
  manager?: string | null;
}

export interface DirectoryGroup {
  key: string;
  name: string;
  /** Keys or aliases. */
  members: string[];
}

export interface Directory {
  /**
   * Pages of everyone, or of those who have changed since a position.
   * @param paths those of `values` that will be read
   * @returns the position from which to go on next time
   */
  people(since: string | null, paths: string[]): AsyncGenerator<DirectoryPerson[], string>;
  groups(): AsyncGenerator<DirectoryGroup>;
  close?(): Promise<void>;
}

/** The directory no longer knows what has changed since then, so all must be read. */
export class PositionExpired extends Error {}

export interface DirectoryType<Config extends object = object, Credentials extends object = object> extends Setup<
  Config,
  Credentials
> {
  /** For each attribute of Tenure's, the path in the directory's values. */
  mapping(config: Config): Record<string, string>;
  open(config: Config, credentials: Credentials, line: Line): Directory;
}

/** Clocks differ and indexes lag, so each incremental read goes back this far. */
export function overlappingPosition(): string {
  return isoTime(Date.now() - 5 * MINUTE);
}
