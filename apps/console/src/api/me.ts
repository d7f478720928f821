import routes from 'virtual:routes';
import { useQuery, type UseQueryResult } from '@tanstack/react-query';
import { call, Problem, renew } from './client';
import type { Answer, Route } from './route-types';

export type Me = Answer<'GET /auth/me'>;

async function readMe(): Promise<Me | null> {
  const me = (): Promise<Me | null> =>
    call('GET /auth/me').catch((error: unknown) =>
      error instanceof Problem && error.status === 401 ? null : Promise.reject(error as Error),
    );
  return (await me()) ?? ((await renew()) ? me() : null);
}

/** Null when nobody is signed in. */
export function useMe(): UseQueryResult<Me | null> {
  return useQuery({ queryKey: ['me'], queryFn: readMe, staleTime: 60_000 });
}

export function useMay(): (route: Route) => boolean {
  const { data } = useMe();
  return (route) => {
    const { needs = '', delegation = 'unlimited' } = routes[route] ?? {};
    if (needs === 'public') return true;
    return (
      ['signed-in', ...(data?.permissions ?? [])].includes(needs) && (data?.open_routes?.includes(delegation) ?? true)
    );
  };
}
