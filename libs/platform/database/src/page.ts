import type { Sql } from './transaction';

export interface Window {
  limit: number;
  offset: number;
}

export interface Page<Item> extends Window {
  items: Item[];
  total: number;
}

export interface Listing {
  select?: string;
  from: string;
  /** Conditions with `?` for their value. One whose value is undefined is left out. */
  filters?: Record<string, unknown>;
  order: string;
  /** An expression for the total, where that is cheaper than counting. It is the whole tenant's, so a confined read counts. */
  total?: string;
}

/** Whether a query asks for no more than a page. */
export function isUnfiltered({ limit, offset, ...filters }: Window): boolean {
  return Object.values<unknown>(filters).every((value) => value === undefined);
}

export function pageOf<Item>(all: Item[], { limit, offset }: Window): Page<Item> {
  return { items: all.slice(offset, offset + limit), total: all.length, limit, offset };
}

function sourceOf(listing: Listing): { source: string; values: unknown[] } {
  const filters = Object.entries(listing.filters ?? {}).filter(([, value]) => value !== undefined);
  const conditions = filters.map(([condition], index) => `(${condition.replaceAll('?', () => `$${index + 1}`)})`);
  return {
    source: `FROM ${listing.from} WHERE ${conditions.join(' AND ') || 'true'}`,
    values: filters.map(([, value]) => value),
  };
}

export function readItems<Item>(db: Sql, listing: Listing, { limit, offset }: Window): Promise<Item[]> {
  const { source, values } = sourceOf(listing);
  return db.sql(
    `SELECT ${listing.select ?? '*'} ${source} ORDER BY ${listing.order} LIMIT $${values.length + 1} OFFSET $${values.length + 2}`,
    [...values, limit, offset],
  );
}

export async function readPage<Item>(db: Sql, listing: Listing, { limit, offset }: Window): Promise<Page<Item>> {
  const items = await readItems<Item>(db, listing, { limit, offset });
  if (items.length < limit && (items.length > 0 || offset === 0))
    return { items, total: offset + items.length, limit, offset };
  const { source, values } = sourceOf(listing);
  const [count] = await (listing.total === undefined || db.isConfined
    ? db.sql<{ total: number }>(`SELECT count(*)::integer AS total ${source}`, values)
    : db.sql<{ total: number }>(`SELECT (${listing.total})::integer AS total`));
  return { items, total: count?.total ?? 0, limit, offset };
}
