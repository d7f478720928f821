import { instantOf, isoTime } from '@tenure/platform/runtime';
import type { Scalar } from '@tenure/rules';
import type { Definition } from '../protocol/schemas';
import { leafOf, type Comparison, type Filter } from './parse-filter';

const OPERATORS = { eq: '=', gt: '>', ge: '>=', lt: '<', le: '<=' };

/** How one kind of resource lies in the tables. */
export interface Relation {
  /** A FROM clause with a WHERE, in which the resource's table is `resource`. */
  from: string;
  /** A top-level attribute as jsonb. */
  attribute(name: string, sql: FilterSql): string;
  /** A query for the ids of all that may have this value, where an index can find them. */
  candidates?(name: string, value: string, sql: FilterSql): string | null;
}

/** Turns filters and orders into SQL. Every name and value travels as a parameter. */
export class FilterSql {
  readonly parameters: unknown[] = [];
  private aliases = 0;

  constructor(private readonly relation: Relation) {}

  parameter(value: unknown, type = 'text'): string {
    return `$${this.parameters.push(value)}::${type}`;
  }

  where(filter: Filter): string {
    const candidates = this.candidates(filter, '');
    return `${candidates === null ? '' : `resource.id = ANY (ARRAY(${candidates})) AND `}${this.condition(filter, null)}`;
  }

  /** Of a list, the primary element counts, else the first. */
  sortKey(path: Definition[]): string {
    const value = path.reduce<string | null>((parent, step) => {
      const own = this.child(parent, step);
      return step.multiValued
        ? `coalesce(jsonb_path_query_first(${own}, '$[*] ? (@.primary == true)'), ${own} -> 0)`
        : own;
    }, null);
    return this.comparable(`(${String(value)} #>> '{}')`, leafOf(path));
  }

  private candidates(filter: Filter, prefix: string): string | null {
    const nameOf = (path: Definition[]): string => prefix + path.map(({ name }) => name).join('.');
    if (filter.op === 'any') return this.candidates(filter.inner, `${nameOf(filter.path)}.`);
    if (filter.op === 'eq') return this.relation.candidates?.(nameOf(filter.path), String(filter.value), this) ?? null;
    if (filter.op !== 'and' && filter.op !== 'or') return null;
    const used = this.parameters.length;
    const parts = filter.parts.map((part) => this.candidates(part, prefix));
    const known = parts.filter((part) => part !== null).map((part) => `(${part})`);
    if (known.length > 0 && (filter.op === 'and' || known.length === parts.length))
      return known.join(filter.op === 'and' ? ' INTERSECT ' : ' UNION ');
    this.parameters.length = used;
    return null;
  }

  private condition(filter: Filter, parent: string | null): string {
    switch (filter.op) {
      case 'and':
      case 'or':
        return `(${filter.parts.map((part) => this.condition(part, parent)).join(` ${filter.op} `)})`;
      case 'not':
        return `NOT ${this.condition(filter.inner, parent)}`;
      case 'any':
        return this.some(parent, filter.path, (element) => this.condition(filter.inner, element));
      case 'pr':
        return this.some(parent, filter.path, (value) => `${value} <> ALL (ARRAY['null', '""', '[]', '{}']::jsonb[])`);
      case 'ne':
        return `NOT ${this.condition({ ...filter, op: 'eq' }, parent)}`;
      case 'eq':
      case 'co':
      case 'sw':
      case 'ew':
      case 'gt':
      case 'ge':
      case 'lt':
      case 'le': {
        const { op, path, value } = filter;
        return this.some(parent, path, (found) => this.comparison(op, found, value, leafOf(path)));
      }
    }
  }

  /** Whether any value at the path passes. It is never null, so that `not` works. */
  private some(parent: string | null, [step, ...deeper]: Definition[], test: (value: string) => string): string {
    if (step === undefined) return `coalesce(${test(String(parent))}, false)`;
    const own = this.child(parent, step);
    if (!step.multiValued && step.type !== 'any') return this.some(own, deeper, test);
    const element = `element${this.aliases++}`;
    return `EXISTS (SELECT FROM jsonb_path_query(${own}, '$[*]') AS ${element} WHERE ${this.some(element, deeper, test)})`;
  }

  private child(parent: string | null, { name }: Definition): string {
    return `(${parent === null ? this.relation.attribute(name, this) : `${parent} -> ${this.parameter(name)}`})`;
  }

  private comparison(op: Exclude<Comparison, 'ne'>, found: string, value: Scalar, definition: Definition): string {
    const isText = op === 'co' || op === 'sw' || op === 'ew';
    if (!isText && typeof value === 'number' && definition.type === 'any') {
      return `(jsonb_typeof(${found}) = 'number' AND ${found} ${OPERATORS[op]} ${this.parameter(String(value), 'jsonb')})`;
    }
    const wanted = definition.type === 'dateTime' ? isoTime(instantOf(String(value))) : String(value);
    const [a, b] = [
      this.comparable(`(${found} #>> '{}')`, definition),
      this.comparable(this.parameter(wanted), definition),
    ];
    if (isText)
      return { co: `strpos(${a}, ${b}) > 0`, sw: `starts_with(${a}, ${b})`, ew: `right(${a}, length(${b})) = ${b}` }[
        op
      ];
    return `${a} ${OPERATORS[op]} ${b}`;
  }

  /** The database's own locale may know the case of ASCII letters only. */
  private comparable(text: string, { type, caseExact }: Definition): string {
    if (type === 'dateTime') return `${text}::timestamptz`;
    return `(${caseExact ? text : `lower(normalize(${text}) COLLATE "und-x-icu")`} COLLATE "C")`;
  }
}
