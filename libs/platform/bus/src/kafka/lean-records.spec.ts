import { createRequire } from 'node:module';
import fc from 'fast-check';
import { encodeRecord } from './lean-records';

const theirs = createRequire(import.meta.url)('kafkajs/src/protocol/recordBatch/record/v0/index.js');

it("writes the same bytes as the library's own encoder", () => {
  const text = fc.string({ unit: 'grapheme', maxLength: 300, size: 'max' });
  const bytes = fc.oneof(
    text,
    fc.constant(null),
    text.map((each) => Buffer.from(each)),
  );
  const records = fc.record({
    offsetDelta: fc.nat(),
    timestampDelta: fc.nat(),
    key: bytes,
    value: bytes,
    headers: fc.dictionary(text, text, { maxKeys: 3 }),
  });
  fc.assert(
    fc.property(records, (record) => encodeRecord(record).equals(theirs(record).buffer)),
    { seed: 7 },
  );
});
