import { createRequire } from 'node:module';

type Bytes = Buffer | string | null | undefined;

interface KafkaJsRecord {
  offsetDelta?: number;
  timestampDelta?: number;
  key?: Bytes;
  value?: Bytes;
  headers?: Record<string, Bytes | Bytes[]>;
}

/** Zigzag, then seven bits at a time. */
function writeVarint(into: Buffer, at: number, number: number): number {
  let [rest, place] = [number < 0 ? -2 * number - 1 : 2 * number, at];
  for (; rest >= 128; rest = Math.floor(rest / 128)) into[place++] = (rest % 128) + 128;
  into[place] = rest;
  return place + 1;
}

function lengthOf(bytes: Bytes): number {
  return bytes === null || bytes === undefined ? -1 : Buffer.byteLength(bytes);
}

const LONGEST_VARINT = 10;

export function encodeRecord({ offsetDelta = 0, timestampDelta = 0, key, value, headers = {} }: KafkaJsRecord): Buffer {
  const parts: Bytes[] = [key, value];
  for (const [name, given] of Object.entries(headers))
    for (const each of Array.isArray(given) ? given : [given]) parts.push(name, each);
  const lengths = parts.map(lengthOf);
  const bytes = Buffer.allocUnsafe(lengths.reduce((sum, length) => sum + length + 6, 5 * LONGEST_VARINT));
  // The first byte holds the record's attributes, of which there are none. Its length goes in front afterwards.
  let at = writeVarint(bytes, writeVarint(bytes, writeVarint(bytes, LONGEST_VARINT, 0), timestampDelta), offsetDelta);
  for (const [index, part] of parts.entries()) {
    at = writeVarint(bytes, at, lengths[index] ?? -1);
    at += typeof part === 'string' ? bytes.write(part, at) : (part?.copy(bytes, at) ?? 0);
    if (index === 1) at = writeVarint(bytes, at, parts.length / 2 - 1);
  }
  const start = LONGEST_VARINT - writeVarint(bytes, 0, at - LONGEST_VARINT);
  writeVarint(bytes, start, at - LONGEST_VARINT);
  return bytes.subarray(start, at);
}

/** kafkajs 2.2.4 zero-fills a new buffer for each record and each of its headers, which was a third of the provisioning service's work. */
export function useLeanRecords(): void {
  const load = createRequire(import.meta.url);
  const path = load.resolve('kafkajs/src/protocol/recordBatch/record/v0/index.js');
  const { prototype } = load('kafkajs/src/protocol/encoder.js') as { prototype: object };
  load(path);
  Object.assign(load.cache[path] ?? {}, {
    exports(record: KafkaJsRecord): object {
      const buf = encodeRecord(record);
      return Object.assign(Object.create(prototype) as object, { buf, offset: buf.length });
    },
  });
}
