import { compress, uncompress } from 'snappy';
import { ensureWithin, type Codec } from './codec';

const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1');
const XERIAL_HEADER_BYTES = 16;

/** librdkafka writes one raw block, and the Java client many in xerial's framing. Every client reads both. */
export const snappy: Codec = {
  compress: (bytes) => compress(bytes),

  async decompress(bytes, limit) {
    const parts: Buffer[] = [];
    let size = 0;
    for (const block of isXerial(bytes, 0) ? xerialBlocks(bytes) : [bytes]) {
      size += statedSize(block);
      ensureWithin(limit, size);
      parts.push((await uncompress(block, { asBuffer: true })) as Buffer);
    }
    return Buffer.concat(parts);
  },
};

function isXerial(bytes: Buffer, offset: number): boolean {
  return XERIAL_MAGIC.equals(bytes.subarray(offset, offset + XERIAL_MAGIC.length));
}

function* xerialBlocks(bytes: Buffer): Generator<Buffer> {
  let offset = 0;
  while (offset < bytes.length) {
    // Streams may be joined end to end, each with its own header.
    if (isXerial(bytes, offset)) {
      offset += XERIAL_HEADER_BYTES;
      continue;
    }
    const start = offset + 4;
    offset = start + bytes.readUInt32BE(offset);
    if (offset > bytes.length) throw new Error('A block is cut short.');
    yield bytes.subarray(start, offset);
  }
}

/** A block opens with its unpacked size as a varint, and the library allocates that much unasked. */
function statedSize(block: Buffer): number {
  let size = 0;
  for (const [i, byte] of block.subarray(0, 5).entries()) {
    size += (byte & 0x7f) * 128 ** i;
    if (byte < 0x80) return size;
  }
  throw new Error('A block does not state its size.');
}
