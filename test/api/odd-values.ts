import fc from 'fast-check';

export const nested = (depth) => `${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`;

const UNKNOWN_ID = '01900000-0000-7000-8000-000000000000';
const TIMES = ['9999-12-31T23:59:59-23:00', '0000-01-01T00:00:00+23:00', '9999-12-31', '2027-02-30'];

// As JSON text, since some of these cannot be stringified.
const TEXTS = ['""', '"\\u0000"', '"\\ud800"', `"${'x'.repeat(70_000)}"`, '"__proto__"'];
const NUMBERS = ['-1', '1e400', '0.5'];
const LISTS = ['[]', '[null]', '[[1]]'];
const OBJECTS = [
  '{}',
  '{"__proto__":{"a":1}}',
  '{"constructor":1}',
  '{"toString":1}',
  '{"a":"\\u0000"}',
  '{"\\u0000":1}',
  '{"a":1e400}',
  nested(20_000),
];
const ANY = ['true', ...TEXTS, ...NUMBERS, ...LISTS, ...OBJECTS, `"${TIMES[0]}"`];

const JSON_TEXTS = fc.json({ stringUnit: 'binary' });

const IN_QUERIES = ['', '%00', '%ff', '-1', '1e9', '99999999999999999999', "'%3B--", '__proto__', 'a&NAME=b'];

export const ODD_SEGMENTS = ['7', '%00', '%ff', UNKNOWN_ID];

const isTime = ({ example }) => /^\d{4}-/.test(example);

function edgesOf({ minimum, maximum }) {
  return [minimum, maximum].filter((edge) => edge !== undefined).map(String);
}

/** Those that have the right type, and so get furthest. */
function aimedAt(schema, valid) {
  if (schema.format === 'uuid') return [`"${UNKNOWN_ID}"`];
  if (isTime(schema) || /^\d{4}-\d\d-/.test(valid)) return TIMES.map((time) => `"${time}"`);
  if (schema.enum || typeof valid === 'boolean') return [];
  if (typeof valid === 'number') return [...edgesOf(schema), '1e400'];
  if (Array.isArray(valid)) return [...LISTS, JSON.stringify([...valid, ...valid])];
  if (typeof valid === 'object') return schema.properties ? ['{}'] : OBJECTS;
  return TEXTS;
}

/**
 * Fields that are declared alike are checked by the same code. So the first of them gets every odd value, and the
 * others those of their own type, and one more in turn.
 */
export class OddValues {
  seen = new Set();
  turn = 0;

  inBody({ schema }, valid) {
    const [generated] = fc.sample(JSON_TEXTS, { seed: this.seen.size + this.turn, numRuns: 1 });
    const others = this.someOf(
      ANY,
      schema.properties || schema.items?.properties ? schema.type : [schema, typeof valid],
    );
    return [...new Set(['null', ...aimedAt(schema, valid), ...others, generated])];
  }

  inQuery({ name, schema }) {
    const aimed = [
      ...edgesOf(schema),
      ...(isTime(schema) ? TIMES.map(encodeURIComponent) : []),
      ...(schema.format === 'uuid' ? [UNKNOWN_ID] : schema.type === 'string' ? ['', '%00'] : []),
    ];
    const others = this.someOf(IN_QUERIES, ['?', schema]).map((odd) => odd.replace('NAME', name));
    return [...new Set([...aimed, ...others])];
  }

  someOf(values, declaration) {
    const key = JSON.stringify(declaration, (name, value) =>
      ['description', 'default'].includes(name) ? undefined : value,
    );
    if (this.seen.has(key)) return [values[this.turn++ % values.length]];
    this.seen.add(key);
    return values;
  }
}
