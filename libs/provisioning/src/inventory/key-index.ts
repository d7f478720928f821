import { crc32 } from 'node:zlib';

/** No stored text has it. */
const SEPARATOR = '\0';
const KEYS_EACH = 12;
const [CHECKSUM, PERSON, NEXT, WIDTH] = [0, 1, 2, 3];

/**
 * Who has each key. A Map of a million keys took more memory than all the rest of a reading. So each person's keys are
 * one text, and a chained table of their checksums says whose text to look in.
 */
export class KeyIndex {
  private readonly people: { id: string; keys: string }[] = [];
  /** Where each chain's latest entry starts. No entry starts at 0. */
  private readonly chains: Uint32Array;
  private entries: Uint32Array;
  private end = WIDTH;

  /** @param expected about how many people will be added */
  constructor(expected: number) {
    this.chains = new Uint32Array((expected + 1) * KEYS_EACH);
    this.entries = new Uint32Array(this.chains.length * WIDTH);
  }

  add(id: string, keys: string[]): void {
    const person = this.people.push({ id, keys: ['', ...keys, ''].join(SEPARATOR) }) - 1;
    for (const checksum of new Set(keys.map((key) => crc32(key)))) {
      if (this.end === this.entries.length) this.grow();
      const chain = checksum % this.chains.length;
      this.entries.set([checksum, person, this.chains[chain] ?? 0], this.end);
      this.chains[chain] = this.end;
      this.end += WIDTH;
    }
  }

  /** In the order in which they were added. */
  holders(key: string): string[] {
    const { entries, chains, people } = this;
    const [checksum, found] = [crc32(key), [] as string[]];
    for (let at = chains[checksum % chains.length] ?? 0; at !== 0; at = entries[at + NEXT] ?? 0) {
      const person = entries[at + CHECKSUM] === checksum ? people[entries[at + PERSON] ?? 0] : undefined;
      if (person?.keys.includes(SEPARATOR + key + SEPARATOR)) found.push(person.id);
    }
    return found.reverse();
  }

  private grow(): void {
    const larger = new Uint32Array(this.entries.length * 2);
    larger.set(this.entries);
    this.entries = larger;
  }
}
