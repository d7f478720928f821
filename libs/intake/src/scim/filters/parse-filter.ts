import { textProblem } from '@tenure/platform/http';
import { dateShape, present } from '@tenure/platform/runtime';
import type { Scalar } from '@tenure/rules';
import { shown } from '../../hr-files/table';
import { descend, resolveName, type Definition, type ResourceType } from '../protocol/schemas';
import { scimError } from '../protocol/scim-errors';

export const COMPARISONS = ['eq', 'ne', 'co', 'sw', 'ew', 'gt', 'ge', 'lt', 'le'] as const;
export type Comparison = (typeof COMPARISONS)[number];

export type Filter =
  | { op: 'and' | 'or'; parts: Filter[] }
  | { op: 'not'; inner: Filter }
  | { op: 'pr'; path: Definition[] }
  | { op: Comparison; path: Definition[]; value: Scalar }
  /** One and the same element meets all of `inner`. */
  | { op: 'any'; path: Definition[]; inner: Filter };

/** What a PATCH or a mapping names: `emails[type eq "work"].value`. */
export interface Target {
  path: Definition[];
  filter: Filter | null;
  /** Below the filter. */
  rest: Definition[];
}

const LONGEST = 8000;
const DEEPEST = 32;
const TOKEN = /\s*("(?:[^"\\]|\\.)*"|[()[\]]|[^\s()[\]"]+|")/gy;

type Resolve = (name: string) => Definition[] | null;

export function leafOf(path: Definition[]): Definition {
  return present(path.at(-1), 'an attribute');
}

/**
 * RFC 7644's grammar. The npm package scim2-parse-filter keeps the escapes in strings, and lets two different
 * elements meet the halves of Entra's `emails[type eq "work"].value eq "x"`.
 */
class Parser {
  private readonly tokens: string[];
  private depth = 0;

  constructor(
    text: string,
    private readonly errorType: 'invalidFilter' | 'invalidPath',
  ) {
    if (text.length > LONGEST) this.fail(`It is longer than ${LONGEST} characters.`);
    this.tokens = [...text.trimEnd().matchAll(TOKEN)].map(([, token = '']) => token).reverse();
  }

  whole<Result>(result: Result): Result {
    if (this.tokens.length > 0) this.fail(`${shown(this.next())} is not expected there.`);
    return result;
  }

  filter(resolve: Resolve): Filter {
    if (++this.depth > DEEPEST) this.fail('It is nested too deeply.');
    const filter = this.joined('or', () => this.joined('and', () => this.factor(resolve)));
    this.depth--;
    return filter;
  }

  target(resolve: Resolve): Target {
    const path = this.named(resolve, this.next());
    if (!this.takes('[')) return { path, filter: null, rest: [] };
    const within: Resolve = (name) => descend(leafOf(path), name.split('.'));
    const filter = this.enclosed(within, ']');
    return { path, filter, rest: this.tokens.at(-1)?.startsWith('.') ? this.named(within, this.next().slice(1)) : [] };
  }

  private joined(op: 'and' | 'or', part: () => Filter): Filter {
    const first = part();
    const parts = [first];
    while (this.takes(op)) parts.push(part());
    return parts.length === 1 ? first : { op, parts };
  }

  private factor(resolve: Resolve): Filter {
    if (this.takes('(')) return this.enclosed(resolve, ')');
    if (this.takes('not')) {
      if (!this.takes('(')) this.fail('not must be followed by parentheses.');
      return { op: 'not', inner: this.enclosed(resolve, ')') };
    }
    const { path, filter, rest } = this.target(resolve);
    if (filter === null) return this.comparison(path);
    return {
      op: 'any',
      path,
      inner: rest.length === 0 ? filter : { op: 'and', parts: [filter, this.comparison(rest)] },
    };
  }

  private comparison(named: Definition[]): Filter {
    const word = this.next().toLowerCase();
    if (word === 'pr') return { op: 'pr', path: named };
    const op = COMPARISONS.find((each) => each === word) ?? this.fail(`${shown(word)} is not an operator.`);
    const given = this.literal();
    if (given === null && op === 'ne') return { op: 'pr', path: named };
    if (given === null)
      return op === 'eq' ? { op: 'not', inner: { op: 'pr', path: named } } : this.fail(`null does not go with ${op}.`);
    const path =
      leafOf(named).type === 'complex'
        ? [...named, ...this.named((name) => descend(leafOf(named), [name]), 'value')]
        : named;
    const { type, name } = leafOf(path);
    const value = type === 'boolean' ? (booleanOf(given) ?? this.fail(`${name} is true or false.`)) : given;
    if (typeof value === 'boolean' && op !== 'eq' && op !== 'ne') this.fail(`${op} does not go with a boolean.`);
    if (type === 'dateTime' && (dateShape(String(value)) === null || ['co', 'sw', 'ew'].includes(op)))
      this.fail(`${name} is compared with an ISO 8601 time.`);
    return { op, path, value };
  }

  private literal(): Scalar | null {
    const token = this.next();
    try {
      const value: unknown = JSON.parse(token.startsWith('"') ? token : token.toLowerCase());
      if (
        value === null ||
        typeof value === 'boolean' ||
        Number.isFinite(value) ||
        textProblem(value, 0, LONGEST) === null
      )
        return value as Scalar | null;
    } catch {
      // It is refused below.
    }
    return this.fail(`${shown(token)} is not a JSON string, number, boolean or null.`);
  }

  private enclosed(resolve: Resolve, closing: string): Filter {
    const inner = this.filter(resolve);
    return this.takes(closing) ? inner : this.fail(`A ${closing} is missing.`);
  }

  private named(resolve: Resolve, name: string): Definition[] {
    return (/^[\w$:./-]+$/.test(name) ? resolve(name) : null) ?? this.fail(`${shown(name)} is not an attribute.`);
  }

  private takes(word: string): boolean {
    return this.tokens.at(-1)?.toLowerCase() === word && this.tokens.pop() !== undefined;
  }

  private next(): string {
    return this.tokens.pop() ?? this.fail('It ends too early.');
  }

  private fail(message: string): never {
    throw scimError(
      this.errorType,
      `The ${this.errorType === 'invalidFilter' ? 'filter' : 'path'} cannot be read. ${message}`,
    );
  }
}

/** Entra sends "True" and "False". */
export function booleanOf(value: unknown): boolean | undefined {
  if (typeof value === 'boolean') return value;
  return typeof value === 'string' && /^(true|false)$/i.test(value) ? /^t/i.test(value) : undefined;
}

export function parseFilter(type: ResourceType, text: string): Filter {
  const parser = new Parser(text, 'invalidFilter');
  return parser.whole(parser.filter((name) => resolveName(type, name)));
}

export function parseTarget(type: ResourceType, text: string): Target {
  const parser = new Parser(text, 'invalidPath');
  return parser.whole(parser.target((name) => resolveName(type, name)));
}
