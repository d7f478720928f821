import { isObject, type Attributes, type Json } from '@tenure/rules';
import { member } from '../protocol/messages';
import { resolveName, type ResourceType } from '../protocol/schemas';

const ALWAYS = ['schemas', 'id'];

function pathsIn(type: ResourceType, given: Json | undefined): string[][] {
  const names = [given ?? []].flat().flatMap((item) => (typeof item === 'string' ? item.split(',') : []));
  return names
    .map((name) => name.trim())
    .filter(Boolean)
    .map((name) => (resolveName(type, name) ?? [{ name }]).map((step) => step.name.toLowerCase()));
}

function trimmed(value: Json, paths: string[][], keep: boolean): Json {
  if (Array.isArray(value)) return value.map((element) => trimmed(element, paths, keep));
  if (!isObject(value)) return value;
  const members = Object.entries(value).flatMap(([name, inner]): [string, Json][] => {
    const below = paths.filter(([first]) => first === name.toLowerCase()).map((path) => path.slice(1));
    if (below.length > 0 && below.every((path) => path.length > 0)) return [[name, trimmed(inner, below, keep)]];
    return below.length > 0 === keep ? [[name, inner]] : [];
  });
  return Object.fromEntries(members);
}

/** What `attributes` and `excludedAttributes` ask for. */
export class Selection {
  private readonly only: string[][];
  private readonly without: string[][];

  constructor(type: ResourceType, query: Attributes) {
    this.only = pathsIn(type, member(query, 'attributes'));
    this.without = pathsIn(type, member(query, 'excludedAttributes')).filter(([name = '']) => !ALWAYS.includes(name));
  }

  get isGiven(): boolean {
    return this.only.length + this.without.length > 0;
  }

  wants(name: string): boolean {
    return this.only.length > 0
      ? this.only.some(([first]) => first === name)
      : !this.without.some((path) => path.join() === name);
  }

  of(resource: Attributes): Attributes {
    const keep = this.only.length > 0;
    return trimmed(resource, keep ? [...this.only, ...ALWAYS.map((name) => [name])] : this.without, keep) as Attributes;
  }
}
