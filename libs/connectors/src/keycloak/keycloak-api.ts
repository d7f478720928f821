import type { Attributes } from '@tenure/rules';
import { recordsIn, textIn } from '../http/answers';
import type { RemoteApi, Reply } from '../http/remote-api';

const PAGE = 200;

export async function* pagesOf(
  api: RemoteApi,
  path: string,
  query: Record<string, string> = {},
): AsyncGenerator<Attributes[]> {
  for (let first = 0; ; first += PAGE) {
    const page = recordsIn(await api.get(path, { ...query, first: String(first), max: String(PAGE) }));
    yield page;
    if (page.length < PAGE) return;
  }
}

export function createdId({ headers }: Reply): string {
  const id = String(headers.location ?? '')
    .split('/')
    .at(-1);
  return textIn({ id }, 'id');
}
