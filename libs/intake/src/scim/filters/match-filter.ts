import { compareText, type Json, type Scalar } from '@tenure/rules';
import { folded, member } from '../protocol/messages';
import type { Definition } from '../protocol/schemas';
import { leafOf, type Comparison, type Filter } from './parse-filter';

/** All values at a path, through any lists on the way. */
export function valuesAt(start: Json | undefined, path: Definition[]): Json[] {
  return path.reduce<Json[]>(
    (values, { name }) => values.flatMap((value) => member(value, name) ?? []),
    [start ?? []].flat(),
  );
}

function compares(op: Exclude<Comparison, 'ne'>, found: Json, wanted: Scalar, { caseExact }: Definition): boolean {
  if (typeof found === 'object') return false;
  const [a = '', b = ''] = [found, wanted].map((value) => (caseExact ? String(value) : folded(String(value))));
  const order = typeof found === 'number' && typeof wanted === 'number' ? found - wanted : compareText(a, b);
  return {
    eq: order === 0,
    co: a.includes(b),
    sw: a.startsWith(b),
    ew: a.endsWith(b),
    gt: order > 0,
    ge: order >= 0,
    lt: order < 0,
    le: order <= 0,
  }[op];
}

/** For the filters in a PATCH's or a mapping's path, which choose among one resource's elements. */
export function matchesFilter(filter: Filter, element: Json): boolean {
  switch (filter.op) {
    case 'and':
      return filter.parts.every((part) => matchesFilter(part, element));
    case 'or':
      return filter.parts.some((part) => matchesFilter(part, element));
    case 'not':
      return !matchesFilter(filter.inner, element);
    case 'any':
      return valuesAt(element, filter.path).some((inner) => matchesFilter(filter.inner, inner));
    case 'pr':
      return valuesAt(element, filter.path).some((value) => value !== '');
    case 'ne':
      return !matchesFilter({ ...filter, op: 'eq' }, element);
    case 'eq':
    case 'co':
    case 'sw':
    case 'ew':
    case 'gt':
    case 'ge':
    case 'lt':
    case 'le': {
      const { op, path, value } = filter;
      return valuesAt(element, path).some((found) => compares(op, found, value, leafOf(path)));
    }
  }
}
