import { Database } from '@tenure/platform/database';
import { Journal, recordNotes } from '@tenure/platform/event-store';
import type { Caller } from '@tenure/platform/http';
import { forbidden } from '@tenure/platform/runtime';

/** Throws if the caller has to show their second factor again before anything sensitive. */
export async function demandStepUp(
  database: Database,
  journal: Journal,
  { mustStepUp, tenantId, actor, userId, sessionId }: Caller,
): Promise<void> {
  if (!mustStepUp) return;
  const note = {
    action: 'mfa.challenged',
    actor,
    subjectId: userId,
    details: { method: 'step_up', session_id: sessionId },
  };
  await database.write(tenantId, (tx) => recordNotes(tx, journal, [note]));
  throw forbidden('step_up_required', 'This needs your second factor again. Nothing was done.');
}
