import { constants, deflateRawSync, inflateRawSync } from 'node:zlib';

/** JSON values that wait in batches, compressed, since a first listing holds all of a target's accounts until it has ended. */
export class Spool<Item> {
  private readonly packed: Buffer[] = [];
  private open: Item[] = [];

  constructor(private readonly batchSize: number) {}

  add(item: Item): void {
    if (this.open.push(item) < this.batchSize) return;
    this.packed.push(deflateRawSync(JSON.stringify(this.open), { level: constants.Z_BEST_SPEED }));
    this.open = [];
  }

  /** In the order in which they were added. */
  *batches(): Generator<Item[]> {
    for (const bytes of this.packed) yield JSON.parse(inflateRawSync(bytes).toString()) as Item[];
    if (this.open.length > 0) yield this.open;
  }
}
