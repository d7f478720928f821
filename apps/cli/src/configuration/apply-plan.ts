import { conflict, messageOf, partition } from '@tenure/platform/runtime';
import { ApiClient, type Operation } from '../client/api-client';
import type { Configuration } from './configuration';
import { bodyOf, type Change, type Plan } from './plan';
import { PATHS, type StoredMachine } from './read-tenant';

type Machine = Configuration['state_machines'][number];

/** Additions first, since a machine with an unreachable state is refused at every step. */
async function shapeMachine(
  client: ApiClient,
  id: string,
  { description, is_active, states, transitions }: Machine,
): Promise<void> {
  const path = `${PATHS.state_machine}/${id}`;
  const read = (): Promise<StoredMachine> => client.get(path);
  const ways = Object.entries(transitions).flatMap(([from_state, targets]) =>
    targets.map((to_state) => ({ from_state, to_state })),
  );
  const isAmong = (all: typeof ways, { from_state, to_state }: (typeof ways)[number]): boolean =>
    all.some((way) => way.from_state === from_state && way.to_state === to_state);
  for (const { name, ...fields } of states) {
    const known = (await read()).states.find((state) => state.name === name);
    await (known
      ? client.send('PATCH', `${path}/states/${known.id}`, fields)
      : client.post(`${path}/states`, { name, ...fields }));
  }
  const before = await read();
  for (const way of ways) if (!isAmong(before.transitions, way)) await client.post(`${path}/transitions`, way);
  for (const state of before.states)
    if (!state.built_in && !states.some(({ name }) => name === state.name))
      await client.send('DELETE', `${path}/states/${state.id}`);
  for (const way of (await read()).transitions)
    if (!isAmong(ways, way)) await client.send('DELETE', `${path}/transitions/${way.id}`);
  await client.send('PATCH', path, { description, is_active });
}

/** Answers the ids of the operations that carry it to people. */
async function carryOut(
  client: ApiClient,
  { action, key, entry, fields = {} }: Change,
  ids: Map<string, string>,
): Promise<(string | undefined)[]> {
  const send = (method: string, suffix: string, body?: object): Promise<{ id: string; operation_id?: string }> =>
    client.send(method, PATHS[entry.kind] + suffix, body);
  const own = `/${String(ids.get(key))}`;
  if (action === 'delete') return [(await send('DELETE', own)).operation_id];
  if (entry.kind === 'state_machine') {
    await shapeMachine(
      client,
      action === 'create' ? (await send('POST', '', { name: entry.name })).id : own.slice(1),
      entry.fields as Machine,
    );
    return [];
  }
  const body = bodyOf(entry, ids);
  if (action === 'create') {
    const made = await send('POST', '', body);
    ids.set(key, made.id);
    return [made.operation_id];
  }
  if (entry.kind !== 'policy') return [(await send('PUT', own, body)).operation_id];
  const { status, ...rest } = body;
  const edit = (): ReturnType<typeof send> => send('PUT', own, rest);
  const turn = (): ReturnType<typeof send> => send('POST', `${own}/${status === 'active' ? 'enable' : 'disable'}`, {});
  // An edit that comes with a disabling must grant nothing on the way.
  const steps = 'status' in fields ? (status === 'active' ? [edit, turn] : [turn, edit]) : [edit];
  const operations: (string | undefined)[] = [];
  for (const step of steps) operations.push((await step()).operation_id);
  return operations;
}

function takesAway({ action, entry, fields = {} }: Change): boolean {
  if (action !== 'update' || (entry.kind !== 'policy' && entry.kind !== 'role')) return action === 'delete';
  const {
    entitlements: [was = {}, is = {}] = [],
    description,
    ...others
  } = fields as Partial<Record<string, Record<string, string[] | undefined>[]>>;
  return (
    Object.keys(others).length > 0 ||
    Object.entries(was).some(([application, names]) => names?.some((name) => !is[application]?.includes(name)))
  );
}

/** What only gives comes first, so that access which passes from one rule to another has no gap. */
export async function applyPlan(
  client: ApiClient,
  { changes }: Plan,
  known: Map<string, string>,
): Promise<Operation[]> {
  const [ids, started] = [new Map(known), [] as (string | undefined)[]];
  for (const change of partition(changes, (each) => !takesAway(each)).flat()) {
    const operations = await carryOut(client, change, ids).catch((error: unknown) => {
      throw conflict(
        'apply_stopped',
        `Stopped at the ${change.key}: ${messageOf(error)} What came before it is applied.`,
      );
    });
    started.push(...operations);
  }
  const ended: Operation[] = [];
  for (const id of started)
    if (id !== undefined) ended.push(await client.follow(await client.get(`/operations/${id}`)));
  return ended;
}
