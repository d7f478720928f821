import { crc32 } from 'node:zlib';

const PEOPLE_A_STEP = 400;

/**
 * Which step each person is in, in eight bytes a place, since a Map of a million keys took more memory than all the rest
 * of an import. Two people whose keys have one checksum share a step, which does no harm.
 */
export class StepsByPerson {
  private checksums = new Uint32Array(1024);
  /** One more than the step, and 0 for a free place. */
  private steps = new Uint32Array(1024);
  private people = 0;

  stepOf(key: string): number {
    const checksum = crc32(key);
    const known = this.steps[this.placeOf(checksum)] ?? 0;
    if (known > 0) return known - 1;
    const step = Math.floor(this.people++ / PEOPLE_A_STEP);
    if (this.people > 0.7 * this.steps.length) this.grow();
    this.put(checksum, step + 1);
    return step;
  }

  private placeOf(checksum: number): number {
    let place = checksum % this.steps.length;
    while (this.steps[place] !== 0 && this.checksums[place] !== checksum) place = (place + 1) % this.steps.length;
    return place;
  }

  private put(checksum: number, stored: number): void {
    const place = this.placeOf(checksum);
    this.checksums[place] = checksum;
    this.steps[place] = stored;
  }

  private grow(): void {
    const { checksums, steps } = this;
    [this.checksums, this.steps] = [new Uint32Array(2 * steps.length), new Uint32Array(2 * steps.length)];
    for (const [place, stored] of steps.entries()) if (stored > 0) this.put(checksums[place] ?? 0, stored);
  }
}
