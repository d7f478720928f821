import { reaches, type Delegate, type User } from '@tenure/lifecycle/contract';
import type { Transaction } from '@tenure/platform/database';
import { isId, unique } from '@tenure/platform/runtime';
import { isObject, type Json } from '@tenure/rules';

function idsIn(value: Json): string[] {
  if (typeof value === 'string') return isId(value) ? [value] : [];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(idsIn) : [];
}

function without(value: Json, hidden: Set<Json>): Json {
  if (Array.isArray(value)) return value.filter((item) => !hidden.has(item)).map((item) => without(item, hidden));
  if (!isObject(value)) return hidden.has(value) ? null : value;
  return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, without(inner, hidden)]));
}

/** Those of the ids that name an identity beyond the limit. */
export async function peopleBeyond(tx: Transaction, { authority }: Delegate, ids: string[]): Promise<string[]> {
  if (authority.conditions === null) return [];
  const named = await tx.sql<User>('SELECT id, type, attributes FROM users WHERE id = ANY ($1)', [ids]);
  return named
    .filter(({ type, attributes }) => !reaches(authority, { isPerson: type === 'person', attributes }))
    .map(({ id }) => id);
}

async function catalogueBeyond(tx: Transaction, { applicationIds }: Delegate, ids: string[]): Promise<string[]> {
  if (applicationIds === null) return [];
  const named = await tx.sql<{ id: string }>(
    `SELECT id FROM applications WHERE id = ANY ($1) AND id <> ALL ($2)
     UNION ALL
     SELECT id FROM entitlements WHERE id = ANY ($1) AND application_id <> ALL ($2)`,
    [ids, applicationIds],
  );
  return named.map(({ id }) => id);
}

/** An id beyond the limit becomes null, or leaves its list. The delegate's own stays. */
export async function mask<Value>(tx: Transaction, delegate: Delegate, value: Value): Promise<Value> {
  const json = JSON.parse(JSON.stringify(value ?? null)) as Json;
  const ids = unique(idsIn(json)).filter((id) => id !== delegate.userId);
  const hidden = [...(await peopleBeyond(tx, delegate, ids)), ...(await catalogueBeyond(tx, delegate, ids))];
  return hidden.length === 0 ? value : (without(json, new Set(hidden)) as Value);
}
