import { promisify } from 'node:util';
import zlib from 'node:zlib';
import type { Codec } from './codec';

export const gzip: Codec = {
  compress: (bytes) => promisify(zlib.gzip)(bytes),
  decompress: (bytes, limit) => promisify(zlib.unzip)(bytes, { maxOutputLength: limit }),
};

export const zstd: Codec = {
  compress: (bytes) => promisify(zlib.zstdCompress)(bytes),
  decompress: (bytes, limit) => promisify(zlib.zstdDecompress)(bytes, { maxOutputLength: limit }),
};
