import { textProblem } from '@tenure/platform/http';
import { RemoteError } from '@tenure/platform/outbound';
import { isObject, type Attributes } from '@tenure/rules';

/** An answer of the wrong shape is a failure, and never an empty list. */
export function malformed(what: string): RemoteError {
  return new RemoteError(`The answer does not hold ${what}.`);
}

export function recordIn(body: unknown): Attributes {
  if (!isObject(body)) throw malformed('a JSON object');
  return body;
}

export function recordsIn(list: unknown): Attributes[] {
  if (!Array.isArray(list)) throw malformed('the list that was asked for');
  return list.map(recordIn);
}

export function textIn(record: unknown, name: string): string {
  const value = recordIn(record)[name];
  const text = typeof value === 'number' ? String(value) : value;
  if (textProblem(text, 1, 8000) !== null) throw malformed(`the field ${name}`);
  return text as string;
}

export async function gather<Item>(pages: AsyncIterable<Item[]>): Promise<Item[]> {
  const all: Item[][] = [];
  for await (const page of pages) all.push(page);
  return all.flat();
}

/** Keeps a system whose pages go round in a circle from being read for ever. */
export class FollowedLinks extends Set<string> {
  once(link: string): string {
    if (this.has(link)) throw new RemoteError('The pages go round in a circle.');
    this.add(link);
    return link;
  }
}
