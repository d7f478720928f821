import { Controller } from '@nestjs/common';
import { Answers, route, type Command } from '@tenure/platform/bus';
import type { Transaction } from '@tenure/platform/database';
import { CommandRunner, type Author } from '@tenure/platform/event-store';
import { derivedId, isoTime } from '@tenure/platform/runtime';
import { checkReferences } from '../managed/references';
import { managedEntitlements } from './catalogue';
import { ENTITLEMENT_DEFAULTS } from './catalogue.inputs';
import { Entitlement, entitlements } from './catalogue.resources';

/** The most entitlements that change while the tenant's decisions wait. */
export const BATCH_PART = 250;

export interface BatchPart {
  batchId: string;
  applicationId: string;
  entitlements: Pick<Entitlement, 'name' | 'external_id' | 'requestable'>[];
}

/** Adds those whose name and external id are still free in the application, so a part may be sent twice. */
export const addToBatch = route<BatchPart, null>('policies', 'add-to-batch', true);

/** Deletes those of the entitlements that nothing uses. */
export const deleteUnused = route<string[], null>('policies', 'delete-unused-entitlements', true);

/**
 * The entitlements that one piece of work has made, deleted ones included. Their ids come from the batch's id and a
 * running number, so they are found again whatever became of the work, and however they have been edited.
 */
export async function batchOf(tx: Transaction, batchId: string): Promise<Entitlement[]> {
  const batch: Entitlement[] = [];
  for (;;) {
    const ids = Array.from({ length: 1000 }, (_, index) => idIn(batchId, batch.length + index));
    const found = await tx.findAll(Entitlement, 'id', ids);
    batch.push(...found);
    if (found.length < ids.length) return batch;
  }
}

function idIn(batchId: string, number: number): string {
  return derivedId('entitlement', batchId, String(number));
}

async function add(author: Author, { batchId, applicationId, entitlements: wanted }: BatchPart): Promise<void> {
  const { tx } = author;
  await checkReferences(tx, 'applications', 'application_id', applicationId);
  const taken = await tx.sql<Pick<Entitlement, 'name' | 'external_id'>>(
    `SELECT name, external_id FROM entitlements
     WHERE application_id = $1 AND deleted_at IS NULL AND (name = ANY ($2) OR external_id = ANY ($3))`,
    [applicationId, wanted.map(({ name }) => name), wanted.map(({ external_id }) => external_id)],
  );
  const free = wanted.filter(
    (each) => !taken.some(({ name, external_id }) => name === each.name || external_id === each.external_id),
  );
  const first = (await batchOf(tx, batchId)).length;
  await entitlements.saveAll(
    author,
    free.map((fields, index) => ({
      verb: 'created',
      row: { ...ENTITLEMENT_DEFAULTS, ...fields, application_id: applicationId, id: idIn(batchId, first + index) },
    })),
  );
}

async function remove(author: Author, ids: string[]): Promise<void> {
  const isUnused = Object.keys(managedEntitlements.uses).map(
    (uses) => `NOT EXISTS (SELECT FROM ${uses.replaceAll('$1', 'candidate.id')})`,
  );
  const unused = await author.tx.sql<Entitlement>(
    `SELECT * FROM entitlements AS candidate WHERE id = ANY ($1) AND deleted_at IS NULL AND ${isUnused.join(' AND ')}`,
    [ids],
  );
  const deleted_at = isoTime(Date.now());
  await entitlements.saveAll(
    author,
    unused.map((row) => ({ verb: 'deleted', row: { ...row, deleted_at } })),
  );
}

@Controller()
export class EntitlementBatchHandlers {
  constructor(private readonly commands: CommandRunner) {}

  @Answers(addToBatch)
  add({ context, payload }: Command<BatchPart>): Promise<null> {
    return this.commands.run(context, (author) => add(author, payload).then(() => null));
  }

  @Answers(deleteUnused)
  remove({ context, payload }: Command<string[]>): Promise<null> {
    return this.commands.run(context, (author) => remove(author, payload).then(() => null));
  }
}
