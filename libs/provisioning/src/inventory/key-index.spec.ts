import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { KeyIndex } from './key-index';

it('finds exactly those who have a key, however few people it expected', () => {
  const key = fc.stringMatching(/^[aä ]{1,3}$/);
  fc.assert(
    fc.property(fc.array(fc.array(key), { maxLength: 40 }), key, fc.nat(3), (people, wanted, expected) => {
      const index = new KeyIndex(expected);
      for (const [id, keys] of people.entries()) index.add(String(id), keys);
      expect(index.holders(wanted)).toEqual(people.flatMap((keys, id) => (keys.includes(wanted) ? String(id) : [])));
    }),
    { seed: 1 },
  );
});

it('tells apart two keys that have one checksum', () => {
  const index = new KeyIndex(2);
  index.add('ada', ['plumless']);
  index.add('ben', ['buckeroo']);
  expect(crc32('plumless')).toBe(crc32('buckeroo'));
  expect(index.holders('plumless')).toEqual(['ada']);
});
