import { invalid } from '@tenure/platform/runtime';
import { type Attributes, mergePatch } from '@tenure/rules';
import type { Fact } from './fact';

const MOST_BYTES = 128 * 1024;

/** The attributes after each fact, by order of arrival and whatever its date. */
const gathered = new WeakMap<Fact, Attributes>();

function gather(facts: Fact[]): Attributes {
  return facts.reduce<Attributes>((before, fact) => {
    const after = gathered.get(fact) ?? mergePatch(before, fact.attributes);
    gathered.set(fact, after);
    return after;
  }, {});
}

/** Each event repeats the person's attributes, so patches that are each within the limit must not pile up without one. */
export function outgrows(facts: Fact[], patch: Attributes): boolean {
  if (facts.length === 0) return false;
  const before = gather(facts);
  const size = (attributes: Attributes): number => Buffer.byteLength(JSON.stringify(attributes));
  const after = size(mergePatch(before, patch));
  return after > MOST_BYTES && after > size(before);
}

export function checkGrowth(facts: Fact[], patch: Attributes): void {
  if (outgrows(facts, patch))
    throw invalid('attributes', `would bring the person's to more than ${MOST_BYTES / 1024} KiB`);
}
