import { createRequire } from 'node:module';
import kafkajs from 'kafkajs';
import { registerCodecs } from './compression/register-codecs';
import { decodeBatches } from './unreadable-batches';

const load = createRequire(import.meta.url);
const { RecordBatch } = load('kafkajs/src/protocol/recordBatch/v0/index.js');
const Record = load('kafkajs/src/protocol/recordBatch/record/v0/index.js');

const MEGABYTE = Buffer.alloc(1_000_000, 'x');

beforeAll(registerCodecs);

async function batch(firstOffset, values, codec = 'None') {
  const { buffer } = await RecordBatch({
    compression: kafkajs.CompressionTypes[codec],
    firstOffset,
    lastOffsetDelta: values.length - 1,
    records: values.map((value, offsetDelta) => Record({ offsetDelta, value })),
  });
  return buffer;
}

async function read(...batches) {
  const records = await decodeBatches(Buffer.concat(batches));
  return records.map(({ offset, unreadable }) =>
    unreadable ? `${unreadable.firstOffset} to ${offset}, ${unreadable.records} records, ${unreadable.reason}` : offset,
  );
}

describe.each(['GZIP', 'Snappy', 'LZ4', 'ZSTD'])('a %s batch', (codec) => {
  it('that is corrupt gets a stand-in, after the records before it', async () => {
    const damaged = (await batch(2, ['c', 'd', 'e'], codec)).fill(0xff, 61);
    expect(await read(await batch(0, ['a', 'b'], codec), damaged, await batch(5, ['f']))).toEqual([
      '0',
      '1',
      '2 to 4, 3 records, corrupt',
    ]);
  });

  it('that unpacks to 150 MB gets a stand-in', async () => {
    expect(await read(await batch(7, Array(150).fill(MEGABYTE), codec))).toEqual(['7 to 156, 150 records, too_large']);
  }, 60_000);
});

it('gives a stand-in for an unknown codec, for records that are garbage, and for too many of them', async () => {
  const [unknown, garbage, crowded] = await Promise.all(
    ['GZIP', 'None', 'None'].map((codec) => batch(0, ['a'], codec)),
  );
  unknown.writeInt16BE(7, 21);
  garbage.fill(0xff, 61);
  crowded.writeInt32BE(2_000_000_000, 57);
  expect([...(await read(unknown)), ...(await read(garbage)), ...(await read(crowded))]).toEqual([
    '0 to 0, 1 records, corrupt',
    '0 to 0, 1 records, corrupt',
    '0 to 0, 2000000000 records, too_large',
  ]);
});

it('leaves a batch that the broker cut off, and those past a bound on memory, for the next fetch', async () => {
  expect(await read(await batch(0, ['a']), (await batch(1, ['b'])).subarray(0, -1))).toEqual(['0']);
  expect(await read(await batch(0, Array(20).fill(MEGABYTE), 'ZSTD'), await batch(20, ['b']))).toHaveLength(20);
});
