import type { Statement } from '@tenure/lifecycle/contract';
import { attributesProblem, emailProblem, textProblem } from '@tenure/platform/http';
import { isObject, type Attributes, type Json } from '@tenure/rules';
import { profileOf } from '../hr-events/read-hr-event';

/** For each attribute of Tenure's, where the source has it. Null leaves out one of the usual ones. */
export type Mapping = Record<string, string | null>;

export type MappedParticulars = Pick<Statement, 'attributes' | 'profile' | 'externalId'> & { warnings: string[] };

const SINGLE = ['email', 'display_name', 'manager', 'external_id', 'time_zone'];

export function mappingInForce(usual: Record<string, string>, own: Mapping): Record<string, string> {
  return Object.fromEntries(
    Object.entries({ ...usual, ...own }).filter((entry): entry is [string, string] => entry[1] !== null),
  );
}

/** `a | b` reads b where a has no value. */
export function alternativesOf(source: string): string[] {
  return source.split(/\s\|\s/).map((path) => path.trim());
}

function nested(target: string, value: Json): Attributes {
  const [name = '', ...deeper] = target.split('.');
  return Object.fromEntries([[name, deeper.length === 0 ? value : nested(deeper.join('.'), value)]]);
}

function together(one: Attributes, other: Attributes): Attributes {
  const merged = Object.entries(other).map(([name, value]): [string, Json] => {
    const old = Object.hasOwn(one, name) ? one[name] : null;
    return [name, isObject(old) && isObject(value) ? together(old, value) : value];
  });
  return { ...one, ...Object.fromEntries(merged) };
}

function problemOf(target: string, value: Json): string | null {
  if (value === null) return null;
  if (target === 'email') return emailProblem(value);
  return (SINGLE.includes(target) ? textProblem(value, 1, 255) : null) ?? attributesProblem(nested(target, value));
}

/** A value that Tenure cannot use is left out with a warning, so that it never keeps a leaver from leaving. */
export function mappedParticulars(mapping: Record<string, string>, read: (path: string) => Json): MappedParticulars {
  const warnings: string[] = [];
  let all: Attributes = {};
  for (const [target, source] of Object.entries(mapping)) {
    const found =
      alternativesOf(source)
        .map(read)
        .find((each) => each !== null && each !== '') ?? null;
    const single = Array.isArray(found) ? (found[0] ?? null) : found;
    const value = !SINGLE.includes(target)
      ? found
      : typeof single === 'string' || typeof single === 'number'
        ? String(single).trim() || null
        : single;
    const problem = problemOf(target, value);
    if (problem === null) all = together(all, nested(target, value));
    else warnings.push(`${source} is not taken as ${target}: it ${problem}.`);
  }
  const { external_id: externalId, ...attributes } = all;
  return {
    attributes,
    profile: profileOf(attributes),
    ...(typeof externalId === 'string' && { externalId }),
    warnings,
  };
}
