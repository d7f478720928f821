import { Injectable } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database, type Reader, type Transaction } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import { schema } from '@tenure/platform/http';
import { type CommandContext, notFound, present } from '@tenure/platform/runtime';
import { ACTION_TYPES, type ActionSummary, summarise } from '../access/actions';
import { ACCESS_SNAPSHOT, type AccessSnapshot, snapshotIn } from '../access/snapshot';
import type { IdentityCommand } from '../identities/identity.commands';
import { identityStreams, isDecision } from '../identities/identity.events';
import { sendCommand } from '../identities/send-command';
import { LifecycleAction } from './lifecycle-actions.projection';
import { LifecycleEventRow } from './lifecycle-events.projection';

export interface ProcessResult {
  event: LifecycleEventRow;
  actions: LifecycleAction[];
  snapshot: AccessSnapshot | null;
  summary: ActionSummary;
}

export const LIFECYCLE_ACTION = schema.row(LifecycleAction, { action_type: schema.choice(ACTION_TYPES) });

export const EFFECTS = {
  actions: schema.list(LIFECYCLE_ACTION),
  snapshot: schema.orNull(ACCESS_SNAPSHOT),
  summary: schema.object({
    provisioned: schema.integer,
    revoked: schema.integer,
    skipped: schema.integer,
    scheduled: schema.integer,
  }),
};

export const PROCESS_RESULT = schema.object({ event: schema.row(LifecycleEventRow), ...EFFECTS });

export async function getLifecycleEvent(tx: Transaction, id: string): Promise<LifecycleEventRow> {
  const event = await tx.find(LifecycleEventRow, id);
  if (event === undefined) throw notFound('lifecycle event');
  return event;
}

@Injectable()
export class ProcessResults {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly journal: Journal,
  ) {}

  /** Runs the command and reads back its lifecycle event. */
  async of(context: CommandContext, command: IdentityCommand): Promise<ProcessResult> {
    const { eventId } = await sendCommand(this.bus, context, command);
    return this.read(context, present(eventId, "the command's event"));
  }

  read(reader: Reader, id: string): Promise<ProcessResult> {
    return this.database.read(reader, async (tx) => {
      const event = await getLifecycleEvent(tx, id);
      const actions = await tx.sql<LifecycleAction>(
        'SELECT * FROM lifecycle_actions WHERE user_id = $1 AND event_id = $2 ORDER BY id',
        [event.user_id, id],
      );
      // From the stream, since the snapshots service may not have seen the event yet.
      const { events } = await this.journal.loadOne(tx, identityStreams, event.user_id);
      const decision = events.filter(isDecision).find(({ data }) => data.id === id);
      const snapshot = decision === undefined ? null : snapshotIn(decision);
      return { event, actions, snapshot, summary: summarise(actions.map(({ action_type }) => action_type)) };
    });
  }
}
