import { setFlagsFromString } from 'node:v8';

let readings = 0;

/**
 * V8 lets garbage pile up to several times what is in use, which doubles a large reading's peak. Collecting it sooner
 * slows joiners by about a seventh, so that is asked for only while a reading lasts.
 */
export async function withTightHeap<Result>(reading: () => Promise<Result>): Promise<Result> {
  if (readings++ === 0) setFlagsFromString('--heap-growing-percent=20');
  try {
    return await reading();
  } finally {
    if (--readings === 0) setFlagsFromString('--heap-growing-percent=0');
  }
}
