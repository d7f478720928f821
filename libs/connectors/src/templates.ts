import { isObject, mergePatch, sameJson, valueAt, type Attributes, type Json } from '@tenure/rules';

const PLACEHOLDER = /\{\{([^{}]*)\}\}/g;

const MOST_PARSED = 5000;

interface Template {
  isOnePlaceholder: boolean;
  /** For each placeholder, the paths of which the first with a value counts. */
  placeholders: string[][][];
}

/** A reading renders the same few templates for every person. */
const parsed = new Map<string, Template>();

function parse(text: string): Template {
  const known = parsed.get(text);
  if (known !== undefined) return known;
  const found = [...text.matchAll(PLACEHOLDER)];
  const template = {
    isOnePlaceholder: found[0]?.[0] === text,
    placeholders: found.map(([, paths = '']) => paths.split('|').map((path) => path.trim().split('.'))),
  };
  if (parsed.size >= MOST_PARSED) parsed.clear();
  parsed.set(text, template);
  return template;
}

function valueOf(paths: string[][], variables: Attributes): Json {
  for (const path of paths) {
    const value = valueAt(variables, path);
    if (value !== null && value !== '') return value;
  }
  return null;
}

/**
 * `{{a | b}}` is b where a has no value. A template that is one placeholder gives the value with its own type, and
 * any other gives null if a value is missing. Values are put in once, so what they hold is never a template.
 */
export function render(template: string, variables: Attributes, escape?: (text: string, at: number) => string): Json {
  const { isOnePlaceholder, placeholders } = parse(template);
  const values = placeholders.map((paths) => valueOf(paths, variables));
  if (isOnePlaceholder && escape === undefined) return values[0] ?? null;
  if (values.includes(null)) return null;
  const texts = values.map((value) => (typeof value === 'object' ? JSON.stringify(value) : String(value))).values();
  return template.replace(PLACEHOLDER, (_, __, at: number) => (escape ?? String)(texts.next().value ?? '', at));
}

/** Each text in a JSON value is a template, so no value can change the structure around it. */
export function renderJson(template: Json, variables: Attributes): Json {
  if (typeof template === 'string') return render(template, variables);
  if (Array.isArray(template)) return template.map((item) => renderJson(item, variables));
  return isObject(template)
    ? Object.fromEntries(Object.entries(template).map(([name, inner]) => [name, renderJson(inner, variables)]))
    : template;
}

/** The paths that a template reads, or that any text in a JSON value does. */
export function pathsIn(template: Json | undefined): string[] {
  if (typeof template === 'string')
    return parse(template)
      .placeholders.flat()
      .map((path) => path.join('.'));
  return typeof template === 'object' && template !== null ? Object.values(template).flatMap(pathsIn) : [];
}

/** Dotted names become objects, and a null stays, so that the outcome is a merge patch. */
export function nestedChanges(changes: Attributes): Attributes {
  const set = (within: Attributes, [name = '', ...deeper]: string[], value: Json): Attributes => {
    const inner = valueAt(within, [name]);
    return { ...within, [name]: deeper.length === 0 ? value : set(isObject(inner) ? inner : {}, deeper, value) };
  };
  return Object.entries(changes).reduce<Attributes>((all, [name, value]) => set(all, name.split('.'), value), {});
}

/** Null for no value, the value itself for one, and a list for several. */
export function collapsed(value: Json): Json {
  return Array.isArray(value) && value.length < 2 ? (value[0] ?? null) : value;
}

export function listed(value: Json | undefined): Json[] {
  return Array.isArray(value) ? value : [value ?? []].flat();
}

/** Each of these attributes, with the value that the function gives for it. */
export function valuesBy(names: string[], read: (name: string) => Json): Attributes {
  return Object.fromEntries(names.map((name) => [name, read(name)]));
}

/** Dotted names become objects, and nulls are left out. */
export function nestedValues(values: Attributes, split = (name: string): string[] => name.split('.')): Attributes {
  const nest = ([name = '', ...deeper]: string[], value: Json): Attributes =>
    Object.fromEntries([[name, deeper.length === 0 ? value : nest(deeper, value)]]);
  return Object.entries(values).reduce<Attributes>(
    (all, [name, value]) => mergePatch(all, nest(split(name), value)),
    {},
  );
}

/** Those that the target has otherwise. A value that Tenure lacks is left as the target has it. */
export function differing(values: Attributes, theirs: (name: string) => Json | undefined): Attributes {
  return Object.fromEntries(
    Object.entries(values).filter(([name, value]) => value !== null && !sameJson(theirs(name), value)),
  );
}
