import { ForwardMigration } from './forward-migration';

/**
 * Every decision rewrites its person's row, and a change to a large group rewrites all the rows of a page at once.
 * A new version that fits on the same page leaves the six indexes alone.
 */
export class RoomInUsers1797811200000 extends ForwardMigration {
  protected readonly statements = 'ALTER TABLE users SET (fillfactor = 45)';
}
