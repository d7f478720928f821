import type { ColumnShape } from './columns';

// Rows travel as one array for each column, in Postgres's binary format. As JSON, parsing them cost more than storing them.

interface Element {
  oid: number;
  /** An upper bound. */
  size(value: never): number;
  /** Answers how many bytes it wrote. */
  write(value: never, into: Buffer, at: number): number;
}

const POSTGRES_EPOCH = Date.UTC(2000, 0);
const NIBBLES = Int16Array.from({ length: 128 }, (_, code) =>
  /[\da-f]/i.test(String.fromCharCode(code)) ? Number.parseInt(String.fromCharCode(code), 16) : -256,
);
const UUID_PLACES = [0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34];

function writeUuid(id: string, into: Buffer, at: number): number {
  for (let index = 0; index < 16; index++) {
    const place = UUID_PLACES[index] ?? 0;
    const byte = 16 * (NIBBLES[id.charCodeAt(place)] ?? -256) + (NIBBLES[id.charCodeAt(place + 1)] ?? -256);
    if (byte < 0) throw new Error('A value for a uuid column is no UUID.');
    into[at + index] = byte;
  }
  return 16;
}

/** The rows of a batch mostly share their times. */
const lastTime = { text: '', bytes: Buffer.alloc(8) };

function writeTime(text: string, into: Buffer, at: number): number {
  if (text !== lastTime.text) lastTime.bytes.writeBigInt64BE(BigInt(Date.parse(text) - POSTGRES_EPOCH) * 1000n);
  lastTime.text = text;
  into.set(lastTime.bytes, at);
  return 8;
}

const TEXT: Element = {
  oid: 25,
  size: (text: string) => (text.length < 256 ? 3 * text.length : Buffer.byteLength(text)),
  write: (text: string, into, at) => into.write(text, at),
};

const ELEMENTS: Record<string, Element | undefined> = {
  text: TEXT,
  uuid: { oid: 2950, size: () => 16, write: writeUuid },
  timestamptz: { oid: 1184, size: () => 8, write: writeTime },
  integer: { oid: 23, size: () => 4, write: (value: number, into, at) => into.writeInt32BE(value, at) - at },
  boolean: { oid: 16, size: () => 1, write: (value: boolean, into, at) => into.writeUInt8(Number(value), at) - at },
  bytea: { oid: 17, size: (bytes: Buffer) => bytes.length, write: (bytes: Buffer, into, at) => bytes.copy(into, at) },
};

/** The type that a column's values travel as. Any without a binary form here go as text, and are cast. */
export function wireType({ type, array }: ColumnShape): string {
  return array || ELEMENTS[type] === undefined ? 'text' : type;
}

function asText({ type, array }: ColumnShape, value: unknown): string {
  if (array) return `{${(value as string[]).map((item) => `"${item.replace(/["\\]/g, '\\$&')}"`).join()}}`;
  return type === 'jsonb' ? JSON.stringify(value) : String(value);
}

export function binaryArray(column: ColumnShape, rows: object[]): Buffer {
  const own = column.array ? undefined : ELEMENTS[column.type];
  const element = own ?? TEXT;
  let size = 20;
  const values = rows.map((row) => {
    const given = (row as Record<string, unknown>)[column.name] ?? null;
    const value = (own !== undefined || given === null ? given : asText(column, given)) as never;
    size += 4 + (given === null ? 0 : element.size(value));
    return value as unknown;
  });
  const bytes = Buffer.allocUnsafe(size);
  let at = [1, 0, element.oid, values.length, 1].reduce((place, header) => bytes.writeInt32BE(header, place), 0);
  for (const value of values) {
    const length = value === null ? -1 : element.write(value as never, bytes, at + 4);
    at = bytes.writeInt32BE(length, at) + Math.max(length, 0);
  }
  return bytes.subarray(0, at);
}
