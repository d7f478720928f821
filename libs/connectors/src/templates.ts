import { isObject, mergePatch, sameJson, valueAt, type Attributes, type Json } from '@tenure/rules';

const PLACEHOLDER = /\{\{([^{}]*)\}\}/g;

function valueOf(expression: string, variables: Attributes): Json {
  return (
    expression
      .split('|')
      .map((path) => valueAt(variables, path.trim().split('.')))
      .find((value) => value !== null && value !== '') ?? null
  );
}

/**
 * `{{a | b}}` is b where a has no value. A template that is one placeholder gives the value with its own type, and
 * any other gives null if a value is missing. Values are put in once, so what they hold is never a template.
 */
export function render(template: string, variables: Attributes, escape?: (text: string, at: number) => string): Json {
  const found = [...template.matchAll(PLACEHOLDER)];
  const values = found.map(([, expression = '']) => valueOf(expression, variables));
  if (found[0]?.[0] === template && escape === undefined) return values[0] ?? null;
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

/** Dotted names become objects. */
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
