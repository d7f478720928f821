import fc from 'fast-check';
import { problemOf } from '@tenure/platform/http';
import { USER_TYPE } from '../protocol/schemas';
import { parseFilter, parseTarget } from './parse-filter';

const WORDS = [
  'userName',
  'emails',
  'name.givenName',
  'meta.created',
  'active',
  '__proto__',
  'constructor',
  'eq',
  'co',
  'gt',
  'pr',
  'and',
  'or',
  'not',
  '(',
  ')',
  '[',
  ']',
  '.',
  ':',
  '"a"',
  '"\\u0000"',
  '"\\',
  '"',
  '1e400',
  'null',
  'true',
  '\0',
  '('.repeat(3000),
];

it.each([parseFilter, parseTarget])('%p reads any text, or refuses it as bad input', (parse) => {
  const texts = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.array(fc.constantFrom(...WORDS), { maxLength: 9 }).map((words) => words.join(' ')),
  );
  const outcomeOf = (text) => {
    try {
      return parse(USER_TYPE, text) && 'read';
    } catch (error) {
      return problemOf(error).status;
    }
  };
  fc.assert(
    fc.property(texts, (text) => ['read', 400].includes(outcomeOf(text))),
    { seed: 7, numRuns: 5000 },
  );
});
