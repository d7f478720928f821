import { detectEncoding, SNIFFED_BYTES } from './detect-encoding';

const PIECE_BYTES = 64 * 1024;

export class UndecodableBytes extends Error {
  constructor(readonly encoding: string) {
    super(`The bytes are not valid ${encoding}.`);
  }
}

/** Yields all the text ahead of an invalid byte before it throws, so that the caller can tell its line. */
export async function* decodeText(bytes: AsyncIterable<Uint8Array>, named: string | undefined): AsyncGenerator<string> {
  let decode: ReturnType<typeof decoderFor> | undefined;
  let head = Buffer.alloc(0);
  for await (const chunk of bytes) {
    for (let start = 0; start < chunk.length; start += PIECE_BYTES) {
      const piece = chunk.subarray(start, start + PIECE_BYTES);
      if (decode) {
        yield* decode(piece, true);
        continue;
      }
      head = Buffer.concat([head, piece]);
      if (head.length < SNIFFED_BYTES) continue;
      decode = decoderFor(detectEncoding(head.subarray(0, SNIFFED_BYTES), named));
      yield* decode(head, true);
    }
  }
  yield* decode ? decode(new Uint8Array(), false) : decoderFor(detectEncoding(head, named))(head, false);
}

/** A strict decoder says that bytes are invalid but not where. A lenient one marks the place. */
function decoderFor(encoding: string): (bytes: Uint8Array, stream: boolean) => Generator<string> {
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
