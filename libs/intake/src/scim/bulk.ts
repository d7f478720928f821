import { conflict, DomainError, present } from '@tenure/platform/runtime';
import type { Attributes, Json } from '@tenure/rules';
import { shown } from '../hr-files/table';
import { bodyObject, member, MESSAGES, type ScimReply, type ScimRequest } from './protocol/messages';
import { errorReply, scimError } from './protocol/scim-errors';

export const MOST_BULK_OPERATIONS = 1000;

const REFERENCE = /bulkId:([^"\\/]+)/g;

function textOf(operation: Json, name: string): string | undefined {
  const value = member(operation, name);
  return typeof value === 'string' ? value : undefined;
}

function referencesIn(operation: Json): string[] {
  return [...JSON.stringify([member(operation, 'path'), member(operation, 'data')]).matchAll(REFERENCE)].map(
    ([, bulkId = '']) => bulkId,
  );
}

function requestOf(bulk: ScimRequest, given: Json, ids: Map<string, string>): ScimRequest {
  const missing = referencesIn(given).find((bulkId) => !ids.has(bulkId));
  if (missing !== undefined)
    throw conflict('unresolved_bulk_id', `No resource was created with the bulkId ${shown(missing)}.`);
  const operation = JSON.parse(
    JSON.stringify(given).replace(REFERENCE, (text, bulkId: string) => ids.get(bulkId) ?? text),
  ) as Json;
  const method = textOf(operation, 'method')?.toUpperCase() ?? '';
  const path = (textOf(operation, 'path') ?? '').split('/').filter(Boolean);
  if (
    !['POST', 'PUT', 'PATCH', 'DELETE'].includes(method) ||
    !/^(Users|Groups)$/i.test(path[0] ?? '') ||
    path[1] === '.search'
  ) {
    throw scimError('invalidSyntax', 'An operation needs a method that writes, and the path of users or groups.');
  }
  return {
    ...bulk,
    method,
    path,
    query: { attributes: 'id' },
    body: member(operation, 'data'),
    ifMatch: textOf(operation, 'version'),
  };
}

/** In order, except that an operation waits for a later one whose bulkId it names. */
export async function runBulk(
  bulk: ScimRequest,
  run: (request: ScimRequest) => Promise<ScimReply>,
): Promise<ScimReply> {
  const operations = member(bodyObject(bulk.body), 'Operations');
  if (!Array.isArray(operations)) throw scimError('invalidSyntax', 'Operations must be a list.');
  if (operations.length > MOST_BULK_OPERATIONS)
    throw new DomainError(
      'too_large',
      'tooMany',
      `A bulk request may have ${MOST_BULK_OPERATIONS} operations at most.`,
    );
  const allowed = member(bulk.body, 'failOnErrors');
  let errorsLeft = typeof allowed === 'number' && allowed > 0 ? allowed : Infinity;
  const ids = new Map<string, string>();
  const results: Attributes[] = [];
  const waiting = operations.map((operation) => ({
    operation,
    bulkId: textOf(operation, 'bulkId'),
    needs: referencesIn(operation),
  }));
  while (waiting.length > 0 && errorsLeft > 0) {
    const coming = new Set(waiting.map(({ bulkId }) => bulkId));
    const ready = Math.max(
      0,
      waiting.findIndex(({ needs }) => !needs.some((bulkId) => coming.has(bulkId))),
    );
    const { operation, bulkId } = present(waiting.splice(ready, 1)[0], 'an operation');
    const { status, body, location, version } = await Promise.resolve()
      .then(() => run(requestOf(bulk, operation, ids)))
      .catch(errorReply);
    if (status >= 400) errorsLeft--;
    else if (bulkId !== undefined && typeof body?.id === 'string') ids.set(bulkId, body.id);
    const method = textOf(operation, 'method') ?? '';
    const where = location ?? (/^post$/i.test(method) ? undefined : bulk.base + (textOf(operation, 'path') ?? ''));
    results.push({
      method,
      ...(bulkId && { bulkId }),
      ...(where && { location: where }),
      ...(version && { version }),
      status: String(status),
      ...(status >= 400 && { response: body ?? null }),
    });
  }
  return { status: 200, body: { schemas: [`${MESSAGES}:BulkResponse`], Operations: results } };
}
