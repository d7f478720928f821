import { type IncomingBatch, type IncomingRecord, LARGEST_RECORD, type OutgoingRecord } from '@tenure/platform/bus';
import { isRecord, parseJson } from '@tenure/platform/http';
import { DomainError, invalid } from '@tenure/platform/runtime';
import { readHrEvent, type ReadHrEvent } from './read-hr-event';
import type { Rejection } from './take-hr-events';

const LARGEST_EVENT = 1024 * 1024;

/** In binary mode a CloudEvent's data is the record's value, just as plain JSON is. In structured mode it is inside. */
function eventIn(value: Buffer | null): unknown {
  if (value === null) throw invalid('value', 'is empty');
  if (value.length > LARGEST_EVENT) throw invalid('value', 'must be 1 MiB at most');
  const json = parseJson(value, 'value');
  if (!isRecord(json) || !('specversion' in json)) return json;
  if (typeof json.data_base64 === 'string') return parseJson(Buffer.from(json.data_base64, 'base64'), 'data_base64');
  return typeof json.data === 'string' ? parseJson(Buffer.from(json.data), 'data') : json.data;
}

export function readHrRecord({ value }: IncomingRecord): ReadHrEvent {
  try {
    return readHrEvent(eventIn(value));
  } catch (error) {
    if (error instanceof DomainError) return { errors: error.errors };
    throw error;
  }
}

/** The record as it came, so that it can be mended and sent again, with the reason in its headers. */
export function deadLetter(
  { topic, partition }: IncomingBatch,
  { key, value, offset }: IncomingRecord,
  { code, error }: Rejection,
): OutgoingRecord {
  // Unpacked, a record can outgrow what the topic takes, and would then block its partition.
  const cut = (bytes: Buffer | null): Buffer | null => bytes?.subarray(0, LARGEST_RECORD / 4) ?? null;
  return {
    key: cut(key),
    value: cut(value),
    headers: {
      reason: error,
      code,
      original_topic: topic,
      original_partition: String(partition),
      original_offset: offset,
    },
  };
}
