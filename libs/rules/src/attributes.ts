export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };
export type Attributes = Record<string, Json>;

export function isObject(value: unknown): value is Attributes {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function own(object: Attributes, key: string): Json | undefined {
  return Object.hasOwn(object, key) ? object[key] : undefined;
}

/** JSON merge patch (RFC 7396): null removes, objects merge, anything else replaces. */
export function mergePatch(target: Attributes, patch: Attributes): Attributes {
  const merged = new Map(Object.entries(target));
  for (const [key, value] of Object.entries(patch)) {
    const old = merged.get(key);
    if (value === null) merged.delete(key);
    else merged.set(key, isObject(value) ? mergePatch(isObject(old) ? old : {}, value) : value);
  }
  return Object.fromEntries(merged);
}

/** The merge patch that sets all of `wanted` and removes whatever else `current` has. */
export function replacingPatch(current: Attributes, wanted: Attributes): Attributes {
  const patch = new Map<string, Json>(Object.keys(current).map((key) => [key, null]));
  for (const [key, value] of Object.entries(wanted)) {
    const old = own(current, key);
    patch.set(key, isObject(value) && isObject(old) ? replacingPatch(old, value) : value);
  }
  return Object.fromEntries(patch);
}

/** The least merge patch that turns one into the other. */
export function patchBetween(before: Attributes, after: Attributes): Attributes {
  const patch = new Map<string, Json>();
  for (const key of new Set([...Object.keys(before), ...Object.keys(after)])) {
    const [old, value = null] = [own(before, key), own(after, key)];
    if (!sameJson(old ?? null, value))
      patch.set(key, isObject(old) && isObject(value) ? patchBetween(old, value) : value);
  }
  return Object.fromEntries(patch);
}

export function sameJson(a: Json | undefined, b: Json | undefined): boolean {
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && a.every((item, i) => sameJson(item, b[i]));
  if (!isObject(a) || !isObject(b)) return a === b;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => sameJson(a[key], own(b, key)));
}

/** The value at a dotted path. Through a list it is the list of the elements' values. */
export function valueAt(value: Json | undefined, path: readonly string[]): Json {
  const [key, ...rest] = path;
  if (key === undefined) return value ?? null;
  if (Array.isArray(value)) return value.map((element) => valueAt(element, path));
  return isObject(value) ? valueAt(own(value, key), rest) : null;
}
