import { endSuperseded, finishOperation, startOperation } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';
import type { Author } from '@tenure/platform/event-store';
import { newId, unique } from '@tenure/platform/runtime';
import { mappingInForce, type Mapping } from '../../mappings/mapped-particulars';
import { SCIM_FEED } from '../protocol/messages';
import { ownScimMapping, scimMappingId, scimMappings, USUAL_SCIM_MAPPING } from '../resources/user-mapping';

export const SCIM_MAPPING_CHANGE = 'scim_mapping_change';

/** The people whom SCIM has written, and not deleted. */
export const SCIM_RECORDS = `feed_records WHERE feed = '${SCIM_FEED}' AND key IS NOT NULL`;

const OPEN = `SELECT id, input FROM operations WHERE kind = '${SCIM_MAPPING_CHANGE}' AND finished_at IS NULL`;

/** The tenant's own entries on either side of an edit. It is the input of the edit's operation. */
export interface MappingEdit {
  before: Mapping;
  after: Mapping;
}

interface MappingChange {
  id: string;
  input: MappingEdit;
}

/** Each attribute whose path an edit changes. Null is for one that is not mapped. */
export function entriesChangedBy({
  before,
  after,
}: MappingEdit): { target: string; from: string | null; to: string | null }[] {
  const pathsOf = (own: Mapping): Map<string, string> =>
    new Map(Object.entries(mappingInForce(USUAL_SCIM_MAPPING, own)));
  const [was, is] = [pathsOf(before), pathsOf(after)];
  return unique([...was.keys(), ...is.keys()])
    .map((target) => ({ target, from: was.get(target) ?? null, to: is.get(target) ?? null }))
    .filter(({ from, to }) => from !== to);
}

export async function openChange(tx: Transaction): Promise<MappingChange | undefined> {
  return (await tx.sql<MappingChange>(OPEN))[0];
}

/** Where an edit was rejected for someone, they keep the earlier path until that entry is edited again. */
async function entriesKeptBy(tx: Transaction, userId: string): Promise<Mapping> {
  const rejections = await tx.sql<{ operation_id: string }>(
    'SELECT operation_id FROM operation_people WHERE user_id = $1 AND rejected_at IS NOT NULL',
    [userId],
  );
  if (rejections.length === 0) return {};
  const changes = await tx.sql<MappingChange>(
    `SELECT id, input FROM operations WHERE kind = $1 AND status = 'completed' ORDER BY created_at`,
    [SCIM_MAPPING_CHANGE],
  );
  const kept = new Map<string, string | null>();
  for (const { id, input } of changes) {
    const wasRejected = rejections.some(({ operation_id }) => operation_id === id);
    for (const { target, from } of entriesChangedBy(input)) {
      if (!wasRejected) kept.delete(target);
      else if (!kept.has(target)) kept.set(target, from);
    }
  }
  return Object.fromEntries(kept);
}

/** The mapping by which SCIM's next request about a person is read. An edit counts once it has passed the brake. */
export async function scimMappingFor(tx: Transaction, userId: string | undefined): Promise<Record<string, string>> {
  // In one statement, so that an edit which is made or cancelled just now is not taken for one that has passed.
  const [{ own } = { own: null }] = await tx.sql<{ own: Mapping | null }>(
    `SELECT coalesce(
       (SELECT input -> 'before' FROM (${OPEN}) AS pending),
       (SELECT mapping FROM scim_mappings WHERE id = $1)) AS own`,
    [scimMappingId(tx.tenantId)],
  );
  return mappingInForce(USUAL_SCIM_MAPPING, { ...own, ...(userId !== undefined && (await entriesKeptBy(tx, userId))) });
}

/** Stores an edit. Answers the id of the operation that weighs it, or null if it can reach nobody. */
export async function editScimMapping(author: Author, after: Mapping): Promise<string | null> {
  const { tx, actor } = author;
  const [earlier] = await tx.sql<MappingChange>(`${OPEN} FOR UPDATE`);
  const input = { before: earlier?.input.before ?? (await ownScimMapping(tx)), after };
  await scimMappings.put(author, scimMappingId(tx.tenantId), { mapping: after });
  if (earlier && entriesChangedBy({ before: earlier.input.after, after }).length === 0) return earlier.id;
  const total = await tx.count(SCIM_RECORDS);
  if (total === 0 || entriesChangedBy(input).length === 0) {
    if (earlier) await finishOperation(tx, earlier.id, 'cancelled', actor);
    return null;
  }
  const id = newId();
  if (earlier) await endSuperseded(tx, earlier.id, id);
  await startOperation(tx, { id, kind: SCIM_MAPPING_CHANGE, actor, input, total, result: {} });
  return id;
}
