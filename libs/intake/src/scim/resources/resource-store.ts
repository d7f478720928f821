import { Transaction } from '@tenure/platform/database';
import { derivedId, isoTime, present } from '@tenure/platform/runtime';
import type { Attributes } from '@tenure/rules';
import { FilterSql, type Relation } from '../filters/filter-sql';
import { leafOf, parseFilter, parseTarget, type Filter } from '../filters/parse-filter';
import { member, MOST_RESULTS, type ScimRequest } from '../protocol/messages';
import { descend, resolveName, type Definition, type ResourceType } from '../protocol/schemas';
import { scimError } from '../protocol/scim-errors';

export interface StoredResource {
  id: string;
  document: Attributes;
  meta: { created: string; lastModified: string };
  /** Changes whenever the resource does. */
  stamp: string;
}

export interface Search {
  filter: Filter | null;
  sortBy: Definition[] | null;
  descending: boolean;
  offset: number;
  count: number;
}

/** Users, or groups. */
export interface ResourceStore {
  type: ResourceType;
  relation: Relation;
  /** In any order. */
  load(tx: Transaction, ids: string[], wants: (name: string) => boolean, base: string): Promise<StoredResource[]>;
  create(request: ScimRequest): Promise<string>;
  /** @param change from the document as it is to the document as it should be */
  update(request: ScimRequest, id: string, change: (document: Attributes) => Attributes): Promise<void>;
  delete(request: ScimRequest, id: string): Promise<void>;
}

export function versionOf({ stamp }: Pick<StoredResource, 'stamp'>): string {
  return `W/"${derivedId(stamp).slice(0, 13)}"`;
}

/** For a relation's `attribute`. */
export function commonAttribute(type: ResourceType, name: string): string | undefined {
  if (name === 'id') return 'to_jsonb(resource.id)';
  if (name === 'schemas') return `'["${type.schema.id}"]'::jsonb`;
  return name === 'meta'
    ? `jsonb_build_object('resourceType', '${type.name}', 'created', resource.created_at, 'lastModified', resource.updated_at)`
    : undefined;
}

export function presented(type: ResourceType, stored: StoredResource, base: string): Attributes {
  const { id, document, meta } = stored;
  return {
    schemas: [type.schema.id, ...Object.keys(document).filter((name) => /^urn:/i.test(name))],
    id,
    ...document,
    meta: {
      resourceType: type.name,
      created: isoTime(Date.parse(meta.created)),
      lastModified: isoTime(Date.parse(meta.lastModified)),
      location: `${base}/${type.name}s/${id}`,
      version: versionOf(stored),
    },
  };
}

function wholeNumber(query: Attributes, name: string, usual: number): number {
  const given = member(query, name) ?? '';
  if (given === '') return usual;
  if (typeof given === 'object' || !/^-?\d{1,15}$/.test(String(given)))
    throw scimError('invalidValue', `${name} must be a whole number.`);
  return Number(given);
}

export function readSearch(type: ResourceType, query: Attributes): Search {
  const [filter, sortBy, order] = ['filter', 'sortBy', 'sortOrder'].map((name) => {
    const given = member(query, name) ?? '';
    if (typeof given !== 'string')
      throw scimError(name === 'filter' ? 'invalidFilter' : 'invalidValue', `${name} must be given once, as text.`);
    return given.trim();
  });
  if (order && !/^(a|de)scending$/i.test(order))
    throw scimError('invalidValue', 'sortOrder must be ascending or descending.');
  const sorted = sortBy ? parseTarget(type, sortBy).path : null;
  return {
    filter: filter ? parseFilter(type, filter) : null,
    sortBy: sorted && [
      ...sorted,
      ...(leafOf(sorted).type === 'complex' ? (descend(leafOf(sorted), ['value']) ?? []) : []),
    ],
    descending: /^d/i.test(order ?? ''),
    offset: Math.max(wholeNumber(query, 'startIndex', 1), 1) - 1,
    count: Math.min(Math.max(wholeNumber(query, 'count', 100), 0), MOST_RESULTS),
  };
}

/** Without an order it is the oldest first, which stays put while more are added. */
export async function findIds(
  tx: Transaction,
  relation: Relation,
  search: Search,
): Promise<{ ids: string[]; total: number }> {
  const { filter, sortBy, descending, offset, count } = search;
  const sql = new FilterSql(relation);
  const from = `${relation.from} AND ${filter === null ? 'true' : sql.where(filter)}`;
  const ofFilter = [...sql.parameters];
  const order = sortBy === null ? '' : `${sql.sortKey(sortBy)} ${descending ? 'DESC' : 'ASC'}, `;
  const rows = await tx.sql<{ id: string }>(
    `SELECT resource.id FROM ${from} ORDER BY ${order}resource.id LIMIT ${count} OFFSET ${offset}`,
    sql.parameters,
  );
  const isLast = rows.length < count && (rows.length > 0 || offset === 0);
  return { ids: rows.map(({ id }) => id), total: isLast ? offset + rows.length : await tx.count(from, ofFilter) };
}

/** The one whose attribute has this value. */
export async function findBy(
  tx: Transaction,
  { type, relation }: ResourceStore,
  name: string,
  value: string,
): Promise<string | undefined> {
  const filter: Filter = { op: 'eq', path: present(resolveName(type, name), 'the attribute'), value };
  return (await findIds(tx, relation, { filter, sortBy: null, descending: false, offset: 0, count: 2 })).ids[0];
}
