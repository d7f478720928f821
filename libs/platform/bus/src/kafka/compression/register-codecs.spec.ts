import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import kafkajs from 'kafkajs';
import { compressFrame } from 'lz4-napi';
import { lz4 } from './lz4';
import { registerCodecs } from './register-codecs';
import { snappy } from './snappy';
import { gzip, zstd } from './zlib-codecs';

const EVENT = '{"type":"joiner","person_id":"10001"}';

/**
 * `java` is what the compressing streams of kafka-clients 4.1.1 made of lines of EVENT, enough for several blocks.
 * `librdkafka` is the body of a one-record batch that kcat sent to a broker.
 */
const fixtures = JSON.parse(readFileSync(new URL('producers.fixture.json', import.meta.url), 'utf8'));
const fixture = (producer: string, name: string) => Buffer.from(fixtures[producer][name], 'base64');

const noise = (size: number) => createHash('shake128', { outputLength: size }).update('noise').digest();
const events = (count: number) => Buffer.from(`${EVENT}\n`.repeat(count));

const { CompressionCodecs, CompressionTypes } = kafkajs;
beforeAll(registerCodecs);

describe.each([
  { name: 'gzip', type: CompressionTypes.GZIP, codec: gzip, lines: 4000 },
  { name: 'snappy', type: CompressionTypes.Snappy, codec: snappy, lines: 900 },
  { name: 'lz4', type: CompressionTypes.LZ4, codec: lz4, lines: 4000 },
  { name: 'zstd', type: CompressionTypes.ZSTD, codec: zstd, lines: 4000 },
] as const)('$name', ({ name, type, codec, lines }) => {
  const unpack = (bytes: Buffer): Promise<Buffer> => CompressionCodecs[type]().decompress(bytes);
  const survives = async (buffer: Buffer) =>
    buffer.equals(await unpack(await CompressionCodecs[type]().compress({ buffer })));

  it("reads the Java client's batches", async () => {
    expect((await unpack(fixture('java', name))).toString()).toBe(events(lines).toString());
  });

  it("reads librdkafka's batches", async () => {
    const recordHead = Buffer.from('d60b00000001c80b', 'hex');
    const record = Buffer.concat([recordHead, Buffer.from(EVENT.repeat(20)), Buffer.of(0)]);
    expect((await unpack(fixture('librdkafka', name))).toString('hex')).toBe(record.toString('hex'));
  });

  it('reads back large batches, compressible or not', async () => {
    expect(await survives(events(20_000))).toBe(true);
    expect(await survives(noise(700_000))).toBe(true);
    expect(await survives(Buffer.concat([noise(200_000), events(8000), noise(70_000)]))).toBe(true);
  });

  it('reads back any bytes', () =>
    fc.assert(
      fc.asyncProperty(fc.uint8Array({ minLength: 1, maxLength: 2000, size: 'max' }), (bytes) =>
        survives(Buffer.from(bytes)),
      ),
      { seed: 1, numRuns: 50 },
    ));

  it('refuses to unpack more than the limit', async () => {
    await expect(codec.decompress(fixture('java', name), events(lines).length - 1)).rejects.toThrow(
      /limit|larger than/,
    );
  });

  it('names itself when the bytes are of another kind', async () => {
    await expect(unpack(Buffer.from('not compressed at all'))).rejects.toThrow(`A ${name} batch could not be unpacked`);
  });

  it('refuses a batch that is cut short', async () => {
    await expect(unpack(fixture('java', name).subarray(0, -9))).rejects.toThrow('could not be unpacked');
  });

  it.each(['java', 'librdkafka'])('unpacks a damaged batch from %s within the limit, or refuses it', (producer) => {
    const [valid, limit] = [fixture(producer, name), 1_000_000];
    // Sizes and flags are at the start.
    const place = fc.oneof(fc.nat(24), fc.nat(valid.length));
    const edits = fc.array(fc.tuple(place, fc.nat(4), fc.uint8Array({ maxLength: 4 })), { minLength: 1, maxLength: 3 });
    const property = fc.asyncProperty(edits, fc.option(place, { nil: undefined, freq: 2 }), (all, end) => {
      const bytes = all.reduce(
        (so, [at, dropped, added]) => Buffer.concat([so.subarray(0, at), added, so.subarray(at + dropped)]),
        valid,
      );
      return codec.decompress(bytes.subarray(0, end), limit).then(
        (unpacked) => unpacked.length <= limit,
        (error) => typeof error.message === 'string',
      );
    });
    return fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

it('reads lz4 frames with checksums, joined end to end', async () => {
  const frame = await compressFrame(events(10), { blockChecksums: true, contentChecksum: true });
  expect((await lz4.decompress(Buffer.concat([frame, frame]), 1e6)).toString()).toBe(events(20).toString());
});

it('reads xerial streams joined end to end', async () => {
  const stream = fixture('java', 'snappy');
  expect((await snappy.decompress(Buffer.concat([stream, stream]), 1e6)).toString()).toBe(events(1800).toString());
});
