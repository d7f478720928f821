import { isEmail } from 'class-validator';
import { dateShape, isId, isTimeZone } from '@tenure/platform/runtime';
import { Field, type InputClass, type Presence } from './field';

const trim = (value: unknown): unknown => (typeof value === 'string' ? value.trim() : value);
const lowerCase = (value: unknown): unknown => (typeof value === 'string' ? value.toLowerCase() : value);

/** Postgres can store neither a NUL nor half of a surrogate pair. */
export function unstorable(text: string): string | null {
  return text.includes('\0') || !text.isWellFormed() ? 'must not contain a NUL or an unpaired surrogate' : null;
}

export function textProblem(value: unknown, least: number, most: number): string | null {
  if (typeof value !== 'string') return 'must be text';
  if (value.length < least) return 'must not be empty';
  if (value.length > most && Array.from(value.slice(0, 2 * most + 2)).length > most) {
    return `must have ${most} characters at most`;
  }
  return unstorable(value);
}

export function emailProblem(value: unknown): string | null {
  return textProblem(value, 1, 254) ?? (isEmail(value, { require_tld: false }) ? null : 'must be an email address');
}

export function timeZoneProblem(value: unknown): string | null {
  return typeof value === 'string' && isTimeZone(value) ? null : 'must be an IANA time zone, such as Europe/Paris';
}

export function Text({
  least = 1,
  most = 255,
  ...presence
}: Presence & { least?: number; most?: number } = {}): PropertyDecorator {
  const schema = { type: String, minLength: least, maxLength: most };
  return Field({ schema, normalise: trim, check: (value) => textProblem(value, least, most) }, presence);
}

/** Free text, such as a description or a reason. */
export function Note(description?: string): PropertyDecorator {
  return Text({ least: 0, most: 2000, nullable: true, description });
}

/** Another system's identifier. A whole number is read as its digits. */
export function ForeignId(presence?: Presence): PropertyDecorator {
  const normalise = (value: unknown): unknown => (Number.isSafeInteger(value) ? String(value) : trim(value));
  return Field(
    { schema: { type: String, maxLength: 255 }, normalise, check: (value) => textProblem(value, 1, 255) },
    presence,
  );
}

export function Email(presence?: Presence): PropertyDecorator {
  return Field({ schema: { type: String, format: 'email' }, normalise: trim, check: emailProblem }, presence);
}

export function TimeZone(presence?: Presence): PropertyDecorator {
  return Field(
    { schema: { type: String, example: 'Europe/Paris' }, normalise: trim, check: timeZoneProblem },
    presence,
  );
}

export function Id(presence?: Presence): PropertyDecorator {
  const check = (value: unknown): string | null => (typeof value === 'string' && isId(value) ? null : 'must be a UUID');
  return Field({ schema: { type: String, format: 'uuid' }, normalise: lowerCase, check }, presence);
}

function listProblem(value: unknown, least: number, most: number): string | null {
  const fits = Array.isArray(value) && value.length >= least && value.length <= most;
  return fits ? null : `must be a list of ${least} to ${most.toLocaleString('en')} items`;
}

interface ListOptions extends Presence {
  least?: number;
  most: number;
}

/** An id that is given twice counts once. */
export function Ids({ least = 1, most, ...presence }: ListOptions): PropertyDecorator {
  return Field(
    {
      schema: { type: String, format: 'uuid', isArray: true, minItems: least, maxItems: most },
      normalise: (value) => (Array.isArray(value) ? [...new Set(value.map(lowerCase))] : value),
      check: (value) =>
        listProblem(value, least, most) ??
        ((value as unknown[]).every((item) => typeof item === 'string' && isId(item)) ? null : 'must hold UUIDs only'),
    },
    presence,
  );
}

export function Texts({ least = 0, most, ...presence }: ListOptions): PropertyDecorator {
  const check = (value: unknown): string | null =>
    listProblem(value, least, most) ??
    (value as unknown[]).map((item) => textProblem(item, 1, 255)).find(Boolean) ??
    null;
  return Field({ schema: { type: String, isArray: true, maxItems: most }, check }, presence);
}

/** @param options with `checkItems: false` the handler checks each item, so that a bad one does not stop the rest */
export function ListOf(
  items: InputClass,
  options: ListOptions & { normalise?: (value: unknown) => unknown; checkItems?: boolean },
): PropertyDecorator {
  const { least = 1, most, normalise, checkItems = true, ...presence } = options;
  const schema = { type: [items] as [InputClass], minItems: least, maxItems: most };
  return Field(
    { schema, normalise, check: (value) => listProblem(value, least, most), ...(checkItems && { items }) },
    presence,
  );
}

export function Nested(items: InputClass, presence?: Presence): PropertyDecorator {
  return Field(
    {
      schema: { type: items },
      check: (value) =>
        typeof value === 'object' && value !== null && !Array.isArray(value) ? null : 'must be a JSON object',
      items,
    },
    presence,
  );
}

export function Choice(choices: readonly string[], presence?: Presence): PropertyDecorator {
  const check = (value: unknown): string | null =>
    choices.some((choice) => choice === value) ? null : `must be one of ${choices.join(', ')}`;
  return Field({ schema: { type: String, enum: [...choices] }, check }, presence);
}

export function Choices(
  choices: readonly string[],
  { least = 1, ...presence }: Presence & { least?: number } = {},
): PropertyDecorator {
  const check = (value: unknown): string | null =>
    Array.isArray(value) && value.length >= least && value.every((item) => choices.some((choice) => choice === item))
      ? null
      : `must be a list of ${least === 0 ? 'any' : 'one or more'} of ${choices.join(', ')}`;
  const normalise = (value: unknown): unknown => (Array.isArray(value) ? [...new Set(value)] : value);
  return Field({ schema: { type: String, enum: [...choices], isArray: true }, normalise, check }, presence);
}

export function Integer(least: number, most: number, presence?: Presence): PropertyDecorator {
  return Field(
    {
      schema: { type: 'integer', minimum: least, maximum: most },
      parse: (text) => (/^-?\d+$/.test(text) ? Number(text) : text),
      check: (value) =>
        Number.isInteger(value) && Number(value) >= least && Number(value) <= most
          ? null
          : `must be a whole number from ${least} to ${most}`,
    },
    presence,
  );
}

export function Decimal(least: number, most: number, presence?: Presence): PropertyDecorator {
  const check = (value: unknown): string | null =>
    typeof value === 'number' && value >= least && value <= most ? null : `must be a number from ${least} to ${most}`;
  return Field({ schema: { type: Number, minimum: least, maximum: most }, check }, presence);
}

export function Flag(presence: Presence = { optional: true }): PropertyDecorator {
  return Field(
    {
      schema: { type: Boolean },
      parse: (text) => (text === 'true' || text === 'false' ? text === 'true' : text),
      check: (value) => (typeof value === 'boolean' ? null : 'must be true or false'),
    },
    presence,
  );
}

export function DateOrTime(presence?: Presence): PropertyDecorator {
  const check = (value: unknown): string | null =>
    typeof value === 'string' && dateShape(value) !== null
      ? null
      : 'must be an ISO 8601 date or time that exists, such as 2027-03-15 or 2027-03-15T09:30:00Z';
  return Field({ schema: { type: String, example: '2027-03-15T09:30:00Z' }, normalise: trim, check }, presence);
}
