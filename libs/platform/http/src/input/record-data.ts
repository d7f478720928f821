import { invalid } from '@tenure/platform/runtime';
import { isRecord } from './attributes-field';
import { parseJson } from './body-parser';

const LARGEST = 1024 * 1024;

/** In binary mode a CloudEvent's data is the Kafka record's value, just as plain JSON is. In structured mode it is inside. */
export function recordData(value: Buffer | null): unknown {
  if (value === null) throw invalid('value', 'is empty');
  if (value.length > LARGEST) throw invalid('value', 'must be 1 MiB at most');
  const json = parseJson(value, 'value');
  if (!isRecord(json) || !('specversion' in json)) return json;
  if (typeof json.data_base64 === 'string') return parseJson(Buffer.from(json.data_base64, 'base64'), 'data_base64');
  return typeof json.data === 'string' ? parseJson(Buffer.from(json.data), 'data') : json.data;
}
