import { decisions, erasedBy } from '@tenure/lifecycle/contract';
import { forgetDeclared } from '@tenure/platform/database';
import { projection } from '@tenure/platform/event-store';
import { forgetDeadLetters } from './dead-letters/forget';
import { INTAKE_DATA } from './personal-data';

export const forgottenInIntake = projection({
  name: 'sync-entries',
  kind: decisions,
  types: ['identity.erased'],
  runs: 'bus',
  needsPersonal: false,
  tables: [],
  async apply(tx, events, _mode, journal) {
    const ids = erasedBy(events);
    // An entry for a refusal has no user, only what the directory calls them.
    await tx.sql(
      `DELETE FROM sync_entries
       WHERE user_id IS NULL AND key IN (SELECT key FROM sync_entries WHERE user_id = ANY ($1))`,
      [ids],
    );
    await forgetDeclared(tx, INTAKE_DATA, ids);
    await forgetDeadLetters(tx, journal.keyring, ids);
  },
});
