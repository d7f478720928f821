import { Entity } from 'typeorm';
import { isOutage } from '@tenure/platform/database';
import { assertWhole, projection, Rebuilder } from '@tenure/platform/event-store';
import { openStorage } from '@tenure/platform/host';
import { log, newId, Settings } from '@tenure/platform/runtime';
import { createDatabase, eventually, MASTER_KEY, tablesHolding } from '@tenure/platform/testing';
import { postgres, suiteStack } from '../servers';
import { EventStoreDbStandIn } from '../systems/eventstoredb';

// Always on the stand-in, which can be stopped and tampered with.

/** Any table that a rebuild may empty. */
@Entity('idempotency_keys')
class Scratch {}

const notes = { upcasters: { 'note.written': [] } };
const stack = suiteStack();
const tenant = newId();
let server, url;

async function open(databaseUrl, eventStoreUrl) {
  const env = {
    TENURE_DATABASE_URL: databaseUrl,
    TENURE_MASTER_KEY: MASTER_KEY,
    TENURE_EVENT_STORE_URL: eventStoreUrl,
  };
  const { database, journal, keyring, store } = await openStorage(new Settings(env));
  stack.defer(() => database.close());
  const write = (work) => database.write(tenant, work);
  await write((tx) => keyring.createTenantKeys(tx));
  const add = async (tx, id, text) => {
    const events = [{ type: 'note.written', data: { text }, personal: { name: 'Made Up' } }];
    await journal.append(tx, notes, [{ stream: await journal.loadOne(tx, notes, id), events }], Date.now());
  };
  const texts = async (id) => (await write((tx) => journal.loadOne(tx, notes, id))).events.map(({ data }) => data.text);
  return { database, journal, store, write, add, texts, append: (id, text) => write((tx) => add(tx, id, text)) };
}

const streamOf = (id) => [...server.streams].find(([name]) => name.endsWith(id))?.[1];

beforeAll(async () => {
  log.level = 'silent';
  server = await EventStoreDbStandIn.start(stack);
  url = await createDatabase(postgres, stack);
});

it('leaves the content to the server, sealed, and sends it nothing of work that is undone', async () => {
  const { write, add, append } = await open(url, server.url);
  const id = newId();
  const undone = (tx) => add(tx, id, 'undone').then(() => Promise.reject(new Error('no')));
  await expect(write(undone)).rejects.toThrow('no');
  await write((tx) => tx.attempt(() => undone(tx)).catch(() => undefined));
  await append(id, 'Inkwhistle');
  const sent = streamOf(id).map((message) => Buffer.from(message.serializeBinary()).toString());
  expect(sent).toEqual([expect.stringContaining('{"text":"Inkwhistle"}')]);
  expect(sent[0]).not.toContain('Made Up');
  expect(await tablesHolding(url, 'Inkwhistle')).toEqual([]);
});

it('keeps two deployments apart, and lets one that began on Postgres go on here but not back', async () => {
  const [id, otherUrl] = [newId(), await createDatabase(postgres, stack)];
  await (await open(otherUrl, '')).append(id, 'before');
  const [ours, theirs] = [await open(url, server.url), await open(otherUrl, server.url)];
  await ours.append(id, 'ours');
  await theirs.append(id, 'after');
  expect([await ours.texts(id), await theirs.texts(id)]).toEqual([['ours'], ['before', 'after']]);
  expect([...server.streams.keys()].filter((name) => name.endsWith(id))).toHaveLength(2);
  await expect(open(otherUrl, '')).rejects.toThrow('TENURE_EVENT_STORE_URL: is required');
  await expect(open(otherUrl, (await EventStoreDbStandIn.start(stack)).url)).rejects.toThrow('lacks this database');
});

it('fails as an outage while the server is down, and goes on when it is back', async () => {
  const { append, texts } = await open(url, server.url);
  const id = newId();
  server.stop();
  expect(await append(id, 'lost').catch(isOutage)).toBe(true);
  await server.listen();
  await eventually(() => append(id, 'kept'));
  expect(await texts(id)).toEqual(['kept']);
});

it('follows a node to its leader', async () => {
  const follower = Object.assign(await EventStoreDbStandIn.start(stack), { leader: server });
  const id = newId();
  await (await open(url, follower.url)).append(id, 'led');
  expect([streamOf(id).length, follower.streams.size]).toEqual([1, 0]);
});

it('decides, projects and rebuilds nothing past an event that the server has lost', async () => {
  const [writer, { database, journal, store, texts }] = [await open(url, server.url), await open(url, server.url)];
  const [id, start] = [newId(), await store.end()];
  await writer.append(id, 'a');
  await writer.append(id, 'b');
  streamOf(id).pop();
  const lost = `Event 2 of stream ${id}`;
  await expect(texts(id)).rejects.toThrow(lost);
  const { events } = await store.readAfter(start);
  expect(() => assertWhole(events)).toThrow(lost);
  const model = projection({ name: 'notes', kind: notes, runs: 'append', tables: [Scratch], apply: async () => {} });
  await expect(new Rebuilder(database, store, journal).rebuild([model], tenant)).rejects.toThrow(lost);
});

it('gives up on a cluster whose leader it cannot find', async () => {
  const cluster = `${server.url.replace('esdb', 'esdb+discover')}&maxDiscoverAttempts=1`;
  await expect(open(url, cluster)).rejects.toThrow(/^TENURE_EVENT_STORE_URL: .*Failed to discover/);
});

it.each([
  ['esdb://admin:Inkwhistle@127.0.0.1:port', 'must have the form'],
  ['esdb://admin:Inkwhistle@127.0.0.1:1?tsl=false', 'options must be among'],
  ['esdb://admin:Inkwhistle@127.0.0.1:1?tlsCAFile=absent.pem', 'certificate file'],
])('refuses %s without repeating it', async (bad, reason) => {
  const { message } = await open(url, bad).catch((error) => error);
  expect(message).toMatch(new RegExp(`^TENURE_EVENT_STORE_URL: .*${reason}`));
  expect(message).not.toContain('Inkwhistle');
});
