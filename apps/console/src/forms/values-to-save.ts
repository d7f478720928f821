import type { JsonSchema, Values } from './form';

/** What an empty control stands for. A box is ticked or it is not. */
export function defaultOf({ type, default: given }: JsonSchema): unknown {
  return given ?? (type === 'boolean' ? false : undefined);
}

/** @param emptied sent for a value that was cleared, which would stay as it was if nothing were sent */
function shownValues(schema: JsonSchema, names: string[], values: Values, initial: Values, emptied: '' | null): Values {
  const shown = names.map((name): [string, unknown] => {
    const [own, value, before] = [schema.properties?.[name] ?? {}, values[name], initial[name]];
    if (own.properties !== undefined) {
      const [now, stored] = [{ ...(value as Values) }, { ...(before as Values) }];
      // What a stored object lacks stays out of it until someone sets it, or the server would see a change.
      const named = Object.keys(own.properties).filter((part) => before === undefined || part in now);
      const parts = shownValues(own, named, now, stored, null);
      return [name, Object.keys(parts).length === 0 ? undefined : parts];
    }
    if (value !== undefined) return [name, value];
    return [name, defaultOf(own) ?? (before === undefined || before === null ? undefined : emptied)];
  });
  return Object.fromEntries(shown.filter(([, value]) => value !== undefined));
}

/**
 * What the named fields show, defaults included, and nothing that they no longer show. A cleared part of an object is
 * removed. A cleared field that must have a value is sent empty, so that the server says so.
 */
export function valuesToSave(schema: JsonSchema, names: string[], values: Values, initial: Values): Values {
  return shownValues(schema, names, values, initial, '');
}
