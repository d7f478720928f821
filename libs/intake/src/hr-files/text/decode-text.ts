import { isAscii, isUtf8 } from 'node:buffer';
import { invalid } from '@tenure/platform/runtime';
import type { FileNotes } from '../file-rows';
import { detectEncoding, SNIFFED_BYTES } from './detect-encoding';
import { firstImplausible } from './western-text';

const PIECE_BYTES = 64 * 1024;
const WESTERN = 'windows-1252';
const GUESSED = `The file is not UTF-8, and was read as ${WESTERN}. If accents look wrong, name its encoding.`;

type Decode = (bytes: Uint8Array, stream: boolean) => Generator<string>;

export class UndecodableBytes extends Error {
  constructor(readonly encoding: string) {
    super(`The bytes are not valid ${encoding}.`);
  }
}

/** Of one size but for the last, so that what is read does not depend on how the bytes arrived. */
async function* piecesOf(bytes: AsyncIterable<Uint8Array>): AsyncGenerator<{ piece: Buffer; more: boolean }> {
  let chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of bytes) {
    chunks.push(chunk);
    if ((size += chunk.length) <= PIECE_BYTES) continue;
    let rest = Buffer.concat(chunks);
    for (; rest.length > PIECE_BYTES; rest = rest.subarray(PIECE_BYTES))
      yield { piece: rest.subarray(0, PIECE_BYTES), more: true };
    [chunks, size] = [[rest], rest.length];
  }
  yield { piece: Buffer.concat(chunks), more: false };
}

/** Yields all the text ahead of an invalid byte before it throws, so that the caller can tell its line. */
export async function* decodeText(
  bytes: AsyncIterable<Uint8Array>,
  named: string | undefined,
  notes: FileNotes,
): AsyncGenerator<string> {
  let decode: Decode | null | undefined;
  let held = Buffer.alloc(0);
  for await (const { piece, more } of piecesOf(bytes)) {
    if (decode === undefined) {
      const encoding = detectEncoding(piece.subarray(0, SNIFFED_BYTES), named);
      decode = encoding === null ? null : decoderFor(encoding);
    }
    if (decode !== null) {
      yield* decode(piece, more);
    } else if (held.length === 0 && isAscii(piece)) {
      yield piece.toString();
    } else if (held.length === 0 && more) {
      // The first character beyond ASCII may lie across the piece's end.
      held = Buffer.from(piece);
    } else {
      const sample = Buffer.concat([held, piece]);
      decode = isWestern(sample) ? decodeWestern : decoderFor('utf-8');
      if (decode === decodeWestern) notes.warnings.push(GUESSED);
      yield* decode(sample, more);
    }
  }
}

/** Not if any of it is UTF-8, for then it is a UTF-8 file with a fault. */
function isWestern(sample: Buffer): boolean {
  const runs = sample.toString('latin1').match(/\P{ASCII}+/gu) ?? [];
  return (
    !runs.some((run) => isUtf8(Buffer.from(run, 'latin1'))) &&
    firstImplausible(new TextDecoder(WESTERN).decode(sample)) === -1
  );
}

function* decodeWestern(bytes: Uint8Array): Generator<string> {
  const text = new TextDecoder(WESTERN).decode(bytes);
  const end = firstImplausible(text);
  yield end === -1 ? text : text.slice(0, end);
  if (end !== -1) throw new UndecodableBytes('utf-8');
}

/** A strict decoder says that bytes are invalid but not where. A lenient one marks the place. */
function decoderFor(encoding: string): Decode {
  const strict = new TextDecoder(encoding, { fatal: true });
  const lenient = new TextDecoder(encoding);
  return function* (bytes, stream) {
    const text = lenient.decode(bytes, { stream });
    try {
      strict.decode(bytes, { stream });
    } catch {
      yield text.slice(0, Math.max(0, text.indexOf('\ufffd')));
      throw new UndecodableBytes(encoding);
    }
    yield text;
  };
}

export function undecodable(where: string, { encoding }: UndecodableBytes): Error {
  return invalid(
    'encoding',
    `${where} is not valid ${encoding.toUpperCase()}. Save the file as UTF-8, or name its encoding, as in --encoding windows-1250 (API: encoding=windows-1250).`,
  );
}
