import { QueryCache, QueryClient, useQuery, type UseQueryResult } from '@tanstack/react-query';
import { call, Problem } from './client';
import type { Answer, Body, Place, Route } from './route-types';

export const queries: QueryClient = new QueryClient({
  queryCache: new QueryCache({
    onError(error, { queryKey }): void {
      if (
        error instanceof Problem &&
        (error.status === 401 || error.code === 'mfa_enrolment_required') &&
        queryKey[0] !== 'me'
      )
        void queries.invalidateQueries({ queryKey: ['me'] });
    },
  }),
  defaultOptions: {
    queries: {
      staleTime: 2000,
      retry: (failures, error) =>
        failures < 2 && !(error instanceof Problem && error.status >= 400 && error.status < 500),
    },
  },
});

/** A second time a moment later, for what other services make of a change. */
export function readAgain(): void {
  void queries.invalidateQueries();
  setTimeout(() => void queries.invalidateQueries(), 1000);
}

interface Reading<R> extends Place<R> {
  body?: Body<R>;
  enabled?: boolean;
  /** In milliseconds. */
  every?: number | ((answer: Answer<R>) => number | false);
}

export function useApi<R extends Route>(
  route: R,
  { enabled = true, every, ...request }: Reading<R> = {},
): UseQueryResult<Answer<R>> {
  return useQuery({
    queryKey: [route, request.path, request.query, request.body],
    queryFn: () => call(route, request),
    enabled,
    // Another page of the same list keeps the old one in view. Another object must not.
    placeholderData: (previous, query) =>
      JSON.stringify(query?.queryKey.slice(0, 2)) === JSON.stringify([route, request.path]) ? previous : undefined,
    refetchInterval:
      typeof every === 'function' ? ({ state: { data } }): number | false => data !== undefined && every(data) : every,
  });
}
