import { randomUUID } from 'node:crypto';
import { z } from 'zod';

const ENTRIES = z.array(z.looseObject({ value: z.string() })).default([]);
const USER = z.looseObject({
  id: z.string(),
  userName: z.string().min(1),
  active: z.boolean().default(true),
  emails: ENTRIES,
});
const GROUP = z.object({ id: z.string(), displayName: z.string().min(1), members: ENTRIES });
const PATCH = z.object({
  Operations: z.array(
    z.object({ op: z.enum(['add', 'replace', 'remove']), path: z.string(), value: z.unknown().optional() }),
  ),
});

export type WikiUser = z.output<typeof USER>;
type WikiGroup = z.output<typeof GROUP>;
type Operation = z.output<typeof PATCH>['Operations'][number];
type Fields = Record<string, unknown>;

export interface WikiContent {
  users: WikiUser[];
  groups: WikiGroup[];
}

export type Reply = [status: number, body?: object];

/** The users or the groups. */
interface Collection<Item> {
  items: Item[];
  shape: z.ZodType<Item>;
  nameOf: (item: Item) => string;
  filters: Record<string, ((item: Item) => string[]) | undefined>;
}

export function refusal(status: number, detail: string): Reply {
  return [status, { schemas: ['urn:ietf:params:scim:api:messages:2.0:Error'], status: String(status), detail }];
}

function isSame(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

function withValue(within: unknown, [name = '', ...deeper]: string[], value: unknown): Fields {
  const fields = (within ?? {}) as Fields;
  return { ...fields, [name]: deeper.length === 0 ? value : withValue(fields[name], deeper, value) };
}

function patched(item: Fields, { op, path, value }: Operation): Fields {
  const [, member] = /^members\[value eq "(.*)"\]$/.exec(path) ?? [];
  if (member !== undefined || (path === 'members' && op === 'add')) {
    const added = op === 'add' ? ENTRIES.parse(value) : [];
    const others = ENTRIES.parse(item.members).filter(
      (each) => each.value !== member && !added.some((other) => other.value === each.value),
    );
    return { ...item, members: [...others, ...added] };
  }
  const colon = path.lastIndexOf(':');
  const steps = [...(colon < 0 ? [] : [path.slice(0, colon)]), ...path.slice(colon + 1).split('.')];
  return withValue(item, steps, op === 'remove' ? undefined : value);
}

function list<Item>({ items, filters }: Collection<Item>, query: URLSearchParams): Reply {
  const filter = query.get('filter');
  const [, attribute = '', quoted = '""'] = /^(\S+) eq (".*")$/.exec(filter ?? '') ?? [];
  const valuesOf = Object.hasOwn(filters, attribute) ? filters[attribute] : undefined;
  if (filter !== null && valuesOf === undefined) return refusal(400, 'The wiki has no such filter.');
  const wanted = JSON.parse(quoted) as string;
  const found = items.filter((item) => valuesOf?.(item).some((own) => isSame(own, wanted)) ?? true);
  const from = Math.max(Number(query.get('startIndex')) - 1, 0);
  const Resources = found.slice(from, from + Number(query.get('count') ?? found.length));
  return [
    200,
    { schemas: ['urn:ietf:params:scim:api:messages:2.0:ListResponse'], totalResults: found.length, Resources },
  ];
}

function answerFrom<Item extends { id: string }>(
  collection: Collection<Item>,
  method: string,
  id: string | undefined,
  query: URLSearchParams,
  body: unknown,
): Reply {
  const { items, shape, nameOf } = collection;
  const keep = (status: number, index: number, fields: Fields): Reply => {
    const item = shape.parse({ ...fields, id: id ?? randomUUID() });
    if (items.some((other) => other.id !== item.id && isSame(nameOf(other), nameOf(item))))
      return refusal(409, 'That name is taken.');
    items[index] = item;
    return [status, item];
  };
  if (id === undefined && method === 'GET') return list(collection, query);
  if (id === undefined && method === 'POST') return keep(201, items.length, body as Fields);
  const index = items.findIndex((each) => each.id === id);
  const item = items[index];
  if (item === undefined) return refusal(404, 'The wiki has no such record.');
  if (method === 'GET') return [200, item];
  if (method === 'PATCH') return keep(200, index, PATCH.parse(body).Operations.reduce<Fields>(patched, item));
  if (method !== 'DELETE') return refusal(405, 'The wiki takes GET, POST, PATCH and DELETE.');
  items.splice(index, 1);
  return [204];
}

/** As much of SCIM 2.0 as a connector uses. It changes `content`, and throws on a request that it cannot read. */
export function answer(content: WikiContent, method: string, { pathname, searchParams }: URL, body: unknown): Reply {
  const [, kind, id] = pathname.split('/');
  if (kind === 'Groups') {
    const nameOf = ({ displayName }: WikiGroup): string => displayName;
    const groups: Collection<WikiGroup> = {
      items: content.groups,
      shape: GROUP,
      nameOf,
      filters: { displayName: (group) => [nameOf(group)] },
    };
    return answerFrom(groups, method, id, searchParams, body);
  }
  if (kind !== 'Users') return refusal(404, 'The wiki has /Users and /Groups.');
  const users: Collection<WikiUser> = {
    items: content.users,
    shape: USER,
    nameOf: ({ userName }) => userName,
    filters: {
      userName: ({ userName }) => [userName],
      'emails.value': ({ emails }) => emails.map(({ value }) => value),
    },
  };
  const reply = answerFrom(users, method, id, searchParams, body);
  if (method === 'DELETE')
    for (const group of content.groups) group.members = group.members.filter(({ value }) => value !== id);
  return reply;
}
