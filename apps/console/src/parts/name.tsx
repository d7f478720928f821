import { useQueries } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { call } from '../api/client';
import type { Item } from '../api/route-types';
import { To } from './page';
import { inApplication, textOf } from './words';

export type Named = Item<'GET /names'>;

const PAGES: Partial<Record<Named['kind'], string>> = {
  user: '/people',
  nhi: '/catalogue/machines',
  entitlement: '/catalogue/entitlements',
  group: '/catalogue/groups',
  role: '/catalogue/roles',
  policy: '/policies',
  connector: '/targets',
  directory: '/sources/directories',
};

const ID = /[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/;
let batch: { ids: string[]; names: Promise<Named[]> } | null = null;

/** All that one rendering asks for goes in one request. */
async function lookUp(id: string): Promise<Named | null> {
  if (batch === null || batch.ids.length === 100) {
    const ids: string[] = [];
    const names = new Promise((resolve) => setTimeout(resolve)).then(async () => {
      if (batch?.ids === ids) batch = null;
      return (await call('GET /names', { query: { ids: ids.join(), limit: 100 } })).items;
    });
    batch = { ids, names };
  }
  batch.ids.push(id);
  return (await batch.names).find((named) => named.id === id) ?? null;
}

export function useNames(ids: string[]): (Named | null | undefined)[] {
  return useQueries({
    queries: ids.map((id) => ({ queryKey: ['name', id], queryFn: () => lookUp(id), staleTime: 60_000 })),
  }).map(({ data }) => data);
}

export function labelOf({ kind, name, parent }: Named): string {
  return kind === 'entitlement' ? inApplication(name, parent) : name;
}

export function Name({ id, otherwise = 'Unknown' }: { id: string | null | undefined; otherwise?: string }): ReactNode {
  const [named] = useNames(id ? [id] : []);
  if (!id) return null;
  if (!named) return named === null ? otherwise : '…';
  const page = PAGES[named.kind];
  return page === undefined ? labelOf(named) : <To to={`${page}/${id}`}>{labelOf(named)}</To>;
}

export function Names({ ids, most = 6 }: { ids: string[]; most?: number }): ReactNode {
  return (
    <>
      {ids.slice(0, most).map((id, index) => (
        <span key={id}>
          {index > 0 && ', '}
          <Name id={id} />
        </span>
      ))}
      {ids.length > most && ` and ${ids.length - most} more`}
    </>
  );
}

/** Whoever did something: a person, a key, a feed or Tenure itself. */
export function By({ actor }: { actor: Record<string, unknown> | null }): ReactNode {
  const name = textOf(actor?.id);
  const [id] = ID.exec(name) ?? [];
  return actor && (id === undefined ? name || 'Tenure' : <Name id={id} otherwise="Another tenant's key" />);
}
