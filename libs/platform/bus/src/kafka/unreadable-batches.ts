import { createRequire } from 'node:module';
import { crc32 } from 'node:zlib';
import type { IncomingRecord, UnreadableBatch } from '../public-topics';
import { isTooLarge, TooLarge } from './compression/codec';

/** Each record costs far more memory than its few bytes, so a batch's size alone is no bound. */
const MOST_RECORDS = 200_000;
/** A megabyte from the broker can hold many batches that each unpack to the limit. Those after this much come with the next fetch. */
const ENOUGH_BYTES = 16 * 1024 * 1024;
const RECORD_OVERHEAD = 200;

/** Where the fields of a batch's header are. Those after `magic` exist from its version 2 on. */
const AT = { length: 8, body: 12, magic: 16, attributes: 21, lastDelta: 23, producer: 43, count: 57, end: 61 };
const TRANSACTIONAL = 0x10;

interface Decoder {
  readInt32(): number;
  canReadBytes(length: number): boolean;
  readBytes(length: number): Buffer;
}

const load = createRequire(import.meta.url);

function hasHeader(batch: Buffer): boolean {
  return batch.length >= AT.end && batch[AT.magic] === 2;
}

async function decodeBatch(batch: Buffer): Promise<IncomingRecord[]> {
  const decoder = new (load('kafkajs/src/protocol/decoder.js') as new (bytes: Buffer) => Decoder)(batch);
  if (!hasHeader(batch)) {
    type DecodeSet = (from: Decoder, size: number) => Promise<IncomingRecord[]>;
    return (load('kafkajs/src/protocol/messageSet/decoder.js') as DecodeSet)(decoder, batch.length);
  }
  if (batch.readInt32BE(AT.count) > MOST_RECORDS) throw new TooLarge(`It has more than ${MOST_RECORDS} records.`);
  type Decode = (from: Decoder) => Promise<{ records: IncomingRecord[] }>;
  return (await (load('kafkajs/src/protocol/recordBatch/v0/decoder.js') as Decode)(decoder)).records;
}

/** It has the batch's last offset, so moving past it moves past the batch. kafkajs drops it if its transaction was aborted. */
function standIn(batch: Buffer, error: unknown): IncomingRecord & { batchContext: object } {
  const whole = hasHeader(batch);
  const first = batch.readBigInt64BE(0);
  const offset = String(first + BigInt(whole ? batch.readInt32BE(AT.lastDelta) : 0));
  const unreadable: UnreadableBatch = {
    firstOffset: String(first),
    records: whole ? batch.readInt32BE(AT.count) : 1,
    checksum: crc32(batch.subarray(AT.magic)),
    reason: isTooLarge(error) ? 'too_large' : 'corrupt',
    error,
  };
  const batchContext = {
    producerId: whole ? String(batch.readBigInt64BE(AT.producer)) : null,
    inTransaction: whole && (batch.readInt16BE(AT.attributes) & TRANSACTIONAL) > 0,
  };
  return { key: null, value: null, offset, unreadable, batchContext };
}

function sizeOf({ key, value, headers = {} }: IncomingRecord): number {
  const parts = [key, value, ...Object.values(headers).flat()];
  return parts.reduce((sum: number, part) => sum + (part?.length ?? 0), RECORD_OVERHEAD);
}

/** One partition's part of a fetch. It ends with a stand-in for the first batch that cannot be read, if there is one. */
export async function decodeBatches(bytes: Buffer): Promise<IncomingRecord[]> {
  const records: IncomingRecord[] = [];
  for (let [at, size] = [0, 0]; at + AT.body <= bytes.length && size < ENOUGH_BYTES;) {
    const end = at + AT.body + bytes.readUInt32BE(at + AT.length);
    // The broker cuts its answer off at a number of bytes.
    if (end > bytes.length) break;
    const batch = bytes.subarray(at, end);
    try {
      for (const record of await decodeBatch(batch)) {
        records.push(record);
        size += sizeOf(record);
      }
    } catch (error) {
      return [...records, standIn(batch, error)];
    }
    at = end;
  }
  return records;
}

/** kafkajs 2.2.4 fails a whole fetch, which holds every tenant's partitions, for one batch that it cannot decode. */
export function containUnreadableBatches(): void {
  const path = load.resolve('kafkajs/src/protocol/requests/fetch/v4/decodeMessages.js');
  load(path);
  Object.assign(load.cache[path] ?? {}, {
    exports(decoder: Decoder): Promise<IncomingRecord[]> {
      const size = decoder.readInt32();
      return size > 0 && decoder.canReadBytes(size) ? decodeBatches(decoder.readBytes(size)) : Promise.resolve([]);
    },
  });
}
