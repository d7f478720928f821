import { compressFrame, decompressFrame } from 'lz4-napi';
import { ensureWithin, type Codec } from './codec';

const MAGIC = 0x184d2204;
const FLAGS = { dictionary: 0x01, contentChecksum: 0x04, contentSize: 0x08, blockChecksums: 0x10 };
const STORED = 0x80000000;
/** One byte of a match's length stands for at most this many bytes of output. */
const BEST_RATIO = 255;

export const lz4: Codec = {
  compress: (bytes) => compressFrame(bytes),

  async decompress(bytes, limit) {
    const parts: Buffer[] = [];
    let size = 0;
    for (let rest = bytes; rest.length > 0;) {
      const { length, mostUnpacked } = measureFrame(rest);
      size += mostUnpacked;
      ensureWithin(limit, size);
      parts.push(await decompressFrame(rest.subarray(0, length)));
      rest = rest.subarray(length);
    }
    return Buffer.concat(parts);
  },
};

/** The library takes no limit and producers state no content size, so the bound comes from the blocks' headers. */
function measureFrame(frame: Buffer): { length: number; mostUnpacked: number } {
  if (frame.readUInt32LE(0) !== MAGIC) throw new Error('It is not an LZ4 frame.');
  const flags = frame.readUInt8(4);
  const bytesIf = (flag: number, count: number): number => (flags & flag ? count : 0);
  const largestBlock = 256 * 4 ** ((frame.readUInt8(5) >> 4) & 7);

  let offset = 7 + bytesIf(FLAGS.contentSize, 8) + bytesIf(FLAGS.dictionary, 4);
  let mostUnpacked = 0;
  for (let header = frame.readUInt32LE(offset); header !== 0; header = frame.readUInt32LE(offset)) {
    const size = header % STORED;
    mostUnpacked += header >= STORED ? size : Math.min(largestBlock, size * BEST_RATIO);
    offset += 4 + size + bytesIf(FLAGS.blockChecksums, 4);
  }
  return { length: offset + 4 + bytesIf(FLAGS.contentChecksum, 4), mostUnpacked };
}
