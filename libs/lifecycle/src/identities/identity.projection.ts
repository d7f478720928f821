import type { Transaction } from '@tenure/platform/database';
import { projection, type Recorded } from '@tenure/platform/event-store';
import { AssignmentRow, projectAssignments, storedSources } from '../access/assignments.projection';
import type { Source } from '../access/source';
import { erasedBy, forgetInLifecycle } from '../departures/forget';
import { LifecycleAction, projectActions } from '../lifecycle-events/lifecycle-actions.projection';
import { LifecycleEventRow, projectLifecycleEvents } from '../lifecycle-events/lifecycle-events.projection';
import { LinkRow, projectLinks } from '../links/links.projection';
import { MachineRow, projectMachines } from '../machines/machines.projection';
import { projectSchedules, ScheduledTransition } from '../scheduled-transitions/scheduled-transitions.projection';
import { FeedRecordRow, FeedTermRow, projectRecords } from '../statements/feed-records.projection';
import { projectUsers, UserRow } from '../users/users.projection';
import { identityStreams, isDecision, type IdentityEvent } from './identity.events';
import { projectTallies, Tally } from './tallies';

/** @param held the sources that the decisions' people had before them */
export async function projectIdentities(
  tx: Transaction,
  events: Recorded<IdentityEvent>[],
  held: Source[],
): Promise<void> {
  const decisions = events.filter(isDecision);
  await projectUsers(tx, decisions);
  projectTallies(tx, events, await projectAssignments(tx, decisions, held));
  await projectLinks(tx, decisions);
  await projectMachines(tx, decisions);
  await projectRecords(tx, decisions);
  await projectLifecycleEvents(tx, events);
  await projectActions(tx, decisions);
  await projectSchedules(tx, decisions);
  await forgetInLifecycle(tx, erasedBy(decisions));
}

export const identitiesProjection = projection({
  name: 'identities',
  kind: identityStreams,
  runs: 'append',
  needsPersonal: true,
  tables: [
    UserRow,
    AssignmentRow,
    LinkRow,
    MachineRow,
    LifecycleEventRow,
    LifecycleAction,
    ScheduledTransition,
    FeedRecordRow,
    FeedTermRow,
    Tally,
  ],
  apply: async (tx, events) => projectIdentities(tx, events, await storedSources(tx, events.filter(isDecision))),
});
