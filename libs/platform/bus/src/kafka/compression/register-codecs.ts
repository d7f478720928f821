import { messageOf } from '@tenure/platform/runtime';
import kafkajs from 'kafkajs';
import type { Codec } from './codec';
import { lz4 } from './lz4';
import { snappy } from './snappy';
import { gzip, zstd } from './zlib-codecs';

/** Brokers limit a batch's compressed size only, and a megabyte of zstd can unpack to tens of gigabytes. */
export const MAX_BATCH_BYTES = 128 * 1024 * 1024;

interface KafkaJsCodec {
  compress(encoder: { buffer: Buffer }): Promise<Buffer>;
  decompress(bytes: Buffer): Promise<Buffer>;
}

/** Producers choose the compression, and kafkajs by itself knows only gzip, which it unpacks without a limit. */
export function registerCodecs(): void {
  const { CompressionCodecs, CompressionTypes } = kafkajs;
  CompressionCodecs[CompressionTypes.GZIP] = () => forKafkaJs('gzip', gzip);
  CompressionCodecs[CompressionTypes.Snappy] = () => forKafkaJs('snappy', snappy);
  CompressionCodecs[CompressionTypes.LZ4] = () => forKafkaJs('lz4', lz4);
  CompressionCodecs[CompressionTypes.ZSTD] = () => forKafkaJs('zstd', zstd);
}

function forKafkaJs(name: string, codec: Codec): KafkaJsCodec {
  return {
    compress: (encoder) => codec.compress(encoder.buffer),
    async decompress(bytes) {
      try {
        return await codec.decompress(bytes, MAX_BATCH_BYTES);
      } catch (cause) {
        throw new Error(`A ${name} batch could not be unpacked: ${messageOf(cause)}`, { cause });
      }
    },
  };
}
