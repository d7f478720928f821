import { isSame } from '@tenure/accounts';
import { endSuperseded, finishOperation, startOperation } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';
import type { Author } from '@tenure/platform/event-store';
import { newId } from '@tenure/platform/runtime';
import type { ConnectorRow, PendingChange } from '../connectors/connector.resource';
import { proposedTemplates, shapingOf, templatesAtStake } from './pending-change';

export const CONNECTOR_CHANGE = 'connector_change';

/** An operation that ends locks its own row and then the accounts, so whoever may end it has to keep that order. */
export async function lockPendingChange(tx: Transaction, connectorId: string): Promise<void> {
  await tx.sql(
    `SELECT id FROM operations WHERE kind = $1 AND input ->> 'connector_id' = $2 AND finished_at IS NULL FOR UPDATE`,
    [CONNECTOR_CHANGE, connectorId],
  );
}

/**
 * Starts an operation if an edit could lock people out, and ends the one that the edit overtakes or takes back.
 * Answers what is pending after the edit.
 */
export async function startChange(
  { tx, actor }: Author,
  before: ConnectorRow,
  edited: ConnectorRow,
): Promise<PendingChange | null> {
  const earlier = before.pending_change;
  const kept_templates = edited.source_only ? {} : templatesAtStake(before, edited);
  const fields = Object.keys(kept_templates).sort();
  if (fields.length === 0) {
    if (earlier !== null) await finishOperation(tx, earlier.operation_id, 'cancelled', actor);
    return null;
  }
  // In enforce it reaches more people than it was weighed for in another mode.
  const proposalOf = (row: ConnectorRow): object => {
    const templates = proposedTemplates(row);
    return [row.mode === 'enforce', ...fields.map((field) => templates[field] ?? null)];
  };
  if (earlier && isSame(earlier.kept_templates, kept_templates) && isSame(proposalOf(before), proposalOf(edited)))
    return earlier;
  const id = newId();
  if (earlier !== null) await endSuperseded(tx, earlier.operation_id, id);
  const total = await tx.count('desired_accounts');
  await startOperation(tx, {
    id,
    kind: CONNECTOR_CHANGE,
    actor,
    input: { connector_id: before.id },
    total,
    result: {},
  });
  return { operation_id: id, kept_templates, before: earlier?.before ?? shapingOf(before), after: shapingOf(edited) };
}
