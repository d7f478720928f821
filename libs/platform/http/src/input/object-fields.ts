import { invalidFields } from '@tenure/platform/runtime';
import { isRecord } from './attributes-field';
import { Field, type InputClass, type Presence } from './field';
import { textProblem } from './fields';
import { checkInput } from './read-input';

const MOST_ENTRIES = 1000;

/** An object whose names are the user's own and whose values are text. */
export function TextMap({
  nulls = false,
  choices,
  ...presence
}: Presence & { nulls?: boolean; choices?: readonly string[] } = {}): PropertyDecorator {
  const valueProblem = (value: unknown): string | null => {
    if (value === null && nulls) return null;
    if (choices === undefined) return textProblem(value, 1, 4000);
    return choices.some((choice) => choice === value) ? null : `must be one of ${choices.join(', ')}`;
  };
  const check = (map: unknown): string | null => {
    if (!isRecord(map) || Object.keys(map).length > MOST_ENTRIES)
      return `must be an object with ${MOST_ENTRIES} entries at most`;
    const problems = Object.entries(map).map(([name, value]) =>
      name === '__proto__' ? 'is reserved' : (textProblem(name, 1, 255) ?? valueProblem(value)),
    );
    const problem = problems.find(Boolean);
    return problem ? `has a name or value that ${problem}` : null;
  };
  return Field(
    {
      schema: {
        type: 'object',
        additionalProperties: { type: 'string', nullable: nulls, enum: choices && [...choices] },
      },
      check,
    },
    presence,
  );
}

/** An object that the handler checks itself, since its fields depend on another field. */
export function AnyObject(presence?: Presence): PropertyDecorator {
  return Field(
    {
      schema: { type: 'object', additionalProperties: true },
      check: (value) => (isRecord(value) ? null : 'must be an object'),
    },
    presence,
  );
}

/** A password in an address would be shown to whoever reads the settings. */
export function Url({
  schemes = ['https', 'http'],
  ...presence
}: Presence & { schemes?: string[] } = {}): PropertyDecorator {
  const check = (value: unknown): string | null => {
    const url = textProblem(value, 1, 2000) === null ? URL.parse(String(value)) : null;
    if (url === null || url.hostname === '' || !schemes.includes(url.protocol.slice(0, -1)))
      return `must be an ${schemes.join(' or ')} URL`;
    return url.username === '' && url.password === '' ? null : 'must not hold a user name or password';
  };
  const normalise = (value: unknown): unknown => (typeof value === 'string' ? value.trim() : value);
  return Field(
    { schema: { type: String, example: `${String(schemes[0])}://host.invalid` }, normalise, check },
    presence,
  );
}

/** Kept as it is given, spaces and all. */
export function Secret({ most = 8000, ...presence }: Presence & { most?: number } = {}): PropertyDecorator {
  return Field(
    { schema: { type: String, format: 'password' }, check: (value) => textProblem(value, 1, most) },
    presence,
  );
}

/** For the parts of a body that `AnyObject` let through. */
export function readPart<Input extends object>(type: InputClass<Input>, raw: unknown, name: string): Input {
  const { input, errors } = checkInput(type, raw, { name });
  if (errors.length > 0)
    throw invalidFields(
      errors.map((error) => (error.field === name ? error : { ...error, field: `${name}.${error.field}` })),
    );
  return { ...input };
}
