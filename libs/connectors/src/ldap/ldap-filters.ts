import { AndFilter, EqualityFilter, FilterParser, NotFilter, OrFilter, type Filter } from 'ldapts';

/** Filters are built as objects, so that a value is never parsed and may be bytes. Only settings and constants are text. */
export type Condition = Filter | string;

function filterOf(condition: Condition): Filter {
  return typeof condition === 'string' ? FilterParser.parseString(condition) : condition;
}

export const ANY_ENTRY = '(objectClass=*)';

export function equals(attribute: string, value: string | Buffer): Filter {
  return new EqualityFilter({ attribute, value });
}

export function allOf(...conditions: Condition[]): Filter {
  return new AndFilter({ filters: conditions.map(filterOf) });
}

export function anyOf(...conditions: Condition[]): Filter {
  return new OrFilter({ filters: conditions.map(filterOf) });
}

export function not(condition: Condition): Filter {
  return new NotFilter({ filter: filterOf(condition) });
}

/** @param key the attribute that holds the server's own ids */
export function hasId(key: string, id: string): Filter {
  return equals(key, key === 'objectGUID' ? Buffer.from(id, 'hex') : id);
}
