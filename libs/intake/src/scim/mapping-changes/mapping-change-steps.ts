import { Injectable } from '@nestjs/common';
import { USUAL_POWERS, type OperationKind, type Release, type Statement, type Step } from '@tenure/lifecycle/contract';
import { advances, BEFORE_ALL_IDS, Operations, type OperationRow } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import type { Attributes } from '@tenure/rules';
import { SCIM_FEED } from '../protocol/messages';
import { particularsOf, scimMappingId, scimMappings } from '../resources/user-mapping';
import { entriesChangedBy, SCIM_MAPPING_CHANGE, SCIM_RECORDS, type MappingEdit } from './mapping-change';

const PAGE = 500;

function editOf({ input }: OperationRow): MappingEdit {
  return input as unknown as MappingEdit;
}

function explain(_: Transaction, operation: OperationRow): Promise<string[]> {
  return Promise.resolve(
    entriesChangedBy(editOf(operation)).map(
      ({ target, from, to }) => `The SCIM mapping of ${target} goes from ${from ?? 'nothing'} to ${to ?? 'nothing'}.`,
    ),
  );
}

/** Nobody changes before SCIM's next request about them. */
function release(): Promise<Release> {
  return Promise.resolve({ commands: [], progress: advances(0) });
}

/** Weighs an edit of the SCIM mapping, by rehearsing what its changed entries make of each person's last SCIM record. */
@Injectable()
export class ScimMappingSteps implements OperationKind {
  readonly name = SCIM_MAPPING_CHANGE;
  readonly brake = { release, explain };
  readonly cancellable = true;

  constructor(
    operations: Operations,
    private readonly journal: Journal,
  ) {
    operations.register(this);
  }

  async nextStep(tx: Transaction, operation: OperationRow): Promise<Step | null> {
    const records = await tx.sql<{ user_id: string; document: Attributes }>(
      `SELECT user_id, document FROM ${SCIM_RECORDS} AND user_id > $1 ORDER BY user_id LIMIT ${PAGE}`,
      [operation.cursor ?? BEFORE_ALL_IDS],
    );
    const last = records.at(-1);
    if (last === undefined) return null;
    const changed = entriesChangedBy(editOf(operation)).flatMap(({ target, to }) =>
      to === null ? [] : [[target, to]],
    );
    const mapping = Object.fromEntries(changed) as Record<string, string>;
    const statementOf = (document: Attributes): Statement => ({
      feed: SCIM_FEED,
      channel: 'scim',
      powers: { ...USUAL_POWERS, insists: true },
      ...particularsOf(document, mapping),
      standing: null,
      reason: null,
    });
    return {
      commands: records.map(({ user_id, document }) => ({
        type: 'statement',
        userId: user_id,
        statement: statementOf(document),
      })),
      rehearsal: true,
      cursor: last.user_id,
      progress: advances(records.length),
    };
  }

  async cleanUp(tx: Transaction, operation: OperationRow): Promise<void> {
    if (operation.status === 'completed') return;
    const author = { tx, journal: this.journal, actor: operation.decided_by ?? operation.actor };
    await scimMappings.put(author, scimMappingId(tx.tenantId), { mapping: editOf(operation).before });
  }
}
