import { Injectable } from '@nestjs/common';
import {
  advances,
  BEFORE_ALL_IDS,
  notePeople,
  Operations,
  type Brake,
  type OperationKind,
  type OperationRow,
  type Step,
} from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import { changeSettings } from '../connectors/change-settings';
import { connectors, type ConnectorRow, type PendingChange } from '../connectors/connector.resource';
import { lockAccounts } from '../deliveries/delivery';
import { peopleAfter } from '../plans/survey';
import { harmedPeople } from './harmed-people';
import { proposedTemplates, restoredSettings } from './pending-change';
import { CONNECTOR_CHANGE } from './start-change';

type Changing = ConnectorRow & { pending_change: PendingChange };

/** Undefined once the connector has been deleted, or edited again. */
async function connectorOf(tx: Transaction, { id, input }: OperationRow): Promise<Changing | undefined> {
  const connector = await connectors.find(tx, String(input.connector_id));
  return connector?.pending_change?.operation_id === id ? (connector as Changing) : undefined;
}

async function explain(tx: Transaction, operation: OperationRow): Promise<string[]> {
  const connector = await connectorOf(tx, operation);
  if (connector === undefined) return [];
  const proposed = proposedTemplates(connector);
  return Object.entries(connector.pending_change.kept_templates).map(
    ([field, kept]) =>
      `At "${connector.name}", the mapping of ${field} goes from ${kept ?? 'nothing'} to ${proposed[field] ?? 'nothing'}.`,
  );
}

/** Those who were rejected keep the templates that they have. Everyone else's give way to the new ones. */
async function keepForRejected(tx: Transaction, { id, pending_change }: Changing): Promise<void> {
  const { operation_id, kept_templates } = pending_change;
  const rejected = 'SELECT user_id FROM operation_people WHERE operation_id = $2 AND rejected_at IS NOT NULL';
  await tx.sql(
    `UPDATE deliveries
     SET kept_templates = nullif(kept_templates - $3::text[], '{}')
     WHERE connector_id = $1 AND kept_templates IS NOT NULL AND user_id NOT IN (${rejected})`,
    [id, operation_id, Object.keys(kept_templates)],
  );
  await tx.sql(
    `UPDATE deliveries
     SET kept_templates = $3::jsonb || coalesce(kept_templates, '{}')
     WHERE connector_id = $1 AND user_id IN (${rejected})`,
    [id, operation_id, kept_templates],
  );
}

const brake: Brake = {
  release: (_, __, people) =>
    Promise.resolve({
      commands: [],
      progress: advances(0, { changed: people.length }),
    }),
  explain,
  sentenceFor: ({ field, people }, active) => `${field} would change for ${people} of ${active} people.`,
};

/**
 * Weighs an edit of a connector. The old templates stay in force until the operation ends, and give way in that same
 * transaction, so nothing else that is delivered meanwhile can carry out a part of it.
 */
@Injectable()
export class ConnectorChangeSteps implements OperationKind {
  readonly name = CONNECTOR_CHANGE;
  readonly brake = brake;
  readonly cancellable = true;

  constructor(
    operations: Operations,
    private readonly journal: Journal,
  ) {
    operations.register(this);
  }

  async nextStep(tx: Transaction, operation: OperationRow): Promise<Step | null> {
    const connector = await connectorOf(tx, operation);
    const people = await peopleAfter(tx, operation.cursor ?? BEFORE_ALL_IDS);
    const last = people.at(-1);
    if (connector === undefined || last === undefined) return null;
    const harmed = await harmedPeople(tx, connector, people);
    return {
      commands: [],
      cursor: last.user_id,
      progress: advances(people.length),
      alongside: (writing) => notePeople(writing, operation.id, harmed),
    };
  }

  async cleanUp(tx: Transaction, operation: OperationRow): Promise<void> {
    await lockAccounts(tx);
    const connector = await connectorOf(tx, operation);
    if (connector === undefined) return;
    const author = { tx, journal: this.journal, actor: operation.decided_by ?? operation.actor };
    const goesAhead = operation.status === 'completed';
    const restored = goesAhead ? {} : restoredSettings(connector, connector.pending_change);
    await changeSettings(author, connector, { ...restored, pending_change: null });
    if (goesAhead) await keepForRejected(tx, connector);
  }
}
