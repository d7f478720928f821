import { valueAt, type Attributes, type Json } from './attributes';

export const OPERATORS = [
  'equals',
  'not_equals',
  'in',
  'not_in',
  'starts_with',
  'contains',
  'exists',
  'not_exists',
] as const;

/** For the conditions on a permission only. */
export const NUMBER_OPERATORS = ['at_least', 'at_most'] as const;

export type Operator = (typeof OPERATORS)[number] | (typeof NUMBER_OPERATORS)[number];
export type Scalar = string | number | boolean;

export interface Condition {
  attribute: string;
  operator: Operator;
  value?: Scalar | Scalar[] | null;
  case_sensitive?: boolean;
}

/** An attribute as conditions see it. */
interface Reading {
  exists: boolean;
  isList: boolean;
  texts: string[];
}

export type CompiledCondition = (person: Person) => boolean;

const ASCII = /^[ -~]*$/;

/** Lower then upper case, so that ß, ẞ and SS agree, as do σ and ς. */
export function comparable(value: Scalar, caseSensitive = false): string {
  const trimmed = String(value).trim();
  if (ASCII.test(trimmed)) return caseSensitive ? trimmed : trimmed.toUpperCase();
  const text = trimmed.normalize('NFC');
  return caseSensitive ? text : text.toLowerCase().toUpperCase().normalize('NFC');
}

function elementsOf(value: Json): Json[] {
  if (Array.isArray(value)) return value.flatMap(elementsOf);
  return value === null ? [] : [value];
}

/** A person's attributes, each normalised once however many conditions test it. */
export class Person {
  private readonly readings = new Map<string, Reading>();

  /** @param state what `lifecycle_state` reads. A simulation may give it among the attributes instead. */
  constructor(
    private readonly attributes: Attributes,
    private readonly state: Json = attributes.lifecycle_state ?? 'active',
  ) {}

  read(attribute: string, caseSensitive = false): Reading {
    const key = caseSensitive ? `=${attribute}` : `~${attribute}`;
    let reading = this.readings.get(key);
    if (reading === undefined) {
      const value = attribute === 'lifecycle_state' ? this.state : valueAt(this.attributes, attribute.split('.'));
      const elements = elementsOf(value);
      reading = {
        exists: elements.length > 0,
        isList: Array.isArray(value),
        texts: elements.flatMap((element) => (typeof element === 'object' ? [] : comparable(element, caseSensitive))),
      };
      this.readings.set(key, reading);
    }
    return reading;
  }
}

function positiveTest({ operator, value, case_sensitive }: Condition): (reading: Reading) => boolean {
  const wanted = new Set([value ?? []].flat().map((item) => comparable(item, case_sensitive)));
  const [only = ''] = wanted;
  switch (operator) {
    case 'equals':
    case 'not_equals':
    case 'in':
    case 'not_in':
      return ({ texts }) => texts.some((text) => wanted.has(text));
    case 'starts_with':
      return ({ texts }) => texts.some((text) => text.startsWith(only));
    case 'contains':
      return ({ texts, isList }) => texts.some((text) => (isList ? text === only : text.includes(only)));
    case 'at_least':
      return ({ texts }) => texts.some((text) => text !== '' && Number(text) >= Number(value));
    case 'at_most':
      return ({ texts }) => texts.some((text) => text !== '' && Number(text) <= Number(value));
    case 'exists':
    case 'not_exists':
      return ({ exists }) => exists;
  }
}

export function isNegative(operator: Operator): boolean {
  return operator.startsWith('not_');
}

export function compileCondition(condition: Condition): CompiledCondition {
  const test = positiveTest(condition);
  const negative = isNegative(condition.operator);
  return (person) => test(person.read(condition.attribute, condition.case_sensitive)) !== negative;
}
