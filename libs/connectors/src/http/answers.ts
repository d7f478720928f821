import { textProblem } from '@tenure/platform/http';
import { RemoteError } from '@tenure/platform/outbound';
import { unique } from '@tenure/platform/runtime';
import { isObject, type Attributes, type Json } from '@tenure/rules';
import { RemoteApi, type Reply } from './remote-api';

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

/** Pages that name the next in a Link header. */
export async function* linkedPages(
  api: RemoteApi,
  path: string,
  query: Record<string, string>,
): AsyncGenerator<Attributes[]> {
  const followed = new FollowedLinks();
  for (let reply = await api.call('GET', path, { query }); ;) {
    yield recordsIn(reply.body);
    const next = nextLinkOf(reply);
    if (next === undefined) return;
    reply = await api.call('GET', followed.once(next));
  }
}

export function nextLinkOf({ headers }: Reply): string | undefined {
  return /<([^>]+)>\s*;\s*rel="?next"?/.exec([headers.link].flat().join())?.[1];
}

export function optionalText(value: Json | undefined): string | null {
  return typeof value === 'string' || typeof value === 'number' ? String(value) : null;
}

/** The texts among these values and lists of values, each once. */
export function textsAmong(...values: (Json | undefined)[]): string[] {
  return unique(values.flat().flatMap((value) => optionalText(value) || []));
}

/** Null where the target has no name, or an empty one. */
export function fullName(...parts: (Json | undefined)[]): string | null {
  return parts.flatMap((part) => optionalText(part) || []).join(' ') || null;
}
