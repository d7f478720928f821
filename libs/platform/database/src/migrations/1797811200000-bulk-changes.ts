import { ForwardMigration } from './forward-migration';

export class BulkChanges1797811200000 extends ForwardMigration {
  protected readonly statements = `
    ALTER TABLE risk_scores ADD due_by timestamptz;

    -- A bulk change of states or members rewrites all the rows of a page at once.
    -- A new version that fits on it leaves the indexes alone.
    ALTER TABLE users SET (fillfactor = 45);

    -- Events are wide and found by their keys. The usual sample would read 240 MB of them after each large change.
    DO $$ DECLARE name text; BEGIN
      FOR name IN SELECT attname FROM pg_attribute WHERE attrelid = 'events'::regclass AND attnum > 0 LOOP
        EXECUTE format('ALTER TABLE events ALTER %I SET STATISTICS 10', name);
      END LOOP;
    END $$;
  `;
}
