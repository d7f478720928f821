import type { FieldError } from './errors';

const GAP = '…';

/**
 * A message with the values that it quotes kept apart, so that erasure can drop them without reading it. The message
 * has a gap for each, and `at` says where. So no text of a user's can pass for a gap.
 */
export interface Worded {
  message: string;
  values?: { at: number; text: string }[];
}

/** Plain text quotes nobody's value. */
export type Wording = string | Worded;

export function worded(wording: Wording): Worded {
  return typeof wording === 'string' ? { message: wording } : wording;
}

export function quoted(text: string): Worded {
  return { message: GAP, values: [{ at: 0, text }] };
}

export function joinWordings(parts: Wording[]): Worded {
  let message = '';
  const values: NonNullable<Worded['values']> = [];
  for (const part of parts.map(worded)) {
    for (const { at, text } of part.values ?? []) values.push({ at: message.length + at, text });
    message += part.message;
  }
  return values.length === 0 ? { message } : { message, values };
}

/** As `describeFields`, for errors that may quote values. */
export function wordFields(errors: (FieldError & Worded)[]): Worded {
  return joinWordings(errors.flatMap((error, index) => [`${index === 0 ? '' : '; '}${error.field}: `, error]));
}

/** The message as people read it. */
export function spelledOut(wording: Wording): string {
  const { message, values = [] } = worded(wording);
  return values.reduceRight((rest, { at, text }) => rest.slice(0, at) + text + rest.slice(at + GAP.length), message);
}
