import { EmbeddedBus } from '@tenure/platform/bus';
import { isRace, stalledWork } from '@tenure/platform/database';
import { caughtUp, emptyStream, hashEvent, projection } from '@tenure/platform/event-store';
import { openStorage } from '@tenure/platform/host';
import { failingWork, log, newId, runsOf, Settings } from '@tenure/platform/runtime';
import { createDatabase, eventually, MASTER_KEY, query } from '@tenure/platform/testing';
import { postgres, suiteStack } from '../servers';
import { provideEventStoreDb } from '../systems/eventstoredb';

const notes = { upcasters: { 'note.written': [] } };
const note = (text, personal = null) => ({ type: 'note.written', data: { text }, personal });
const stack = suiteStack();
const tenant = newId();
let url, database, store, journal;

const write = (work) => database.write(tenant, work);
const load = (id, kind = notes) => write((tx) => journal.loadOne(tx, kind, id));
const appendIn = (tx, stream, ...events) => journal.append(tx, notes, [{ stream, events }], Date.now());
const append = (stream, ...events) => write((tx) => appendIn(tx, stream, ...events));

async function readAll(from, filter = {}) {
  const page = await store.readAfter(from, filter);
  if (page.position === from) return { texts: [], position: from };
  const rest = await readAll(page.position, filter);
  return { texts: [...page.events.map(({ data }) => JSON.parse(data).text), ...rest.texts], position: rest.position };
}

async function firstBrokenLink(events) {
  const { hashKey } = await write((tx) => journal.keyring.tenantKeys(tx));
  return events.find((event, index) => !hashEvent(hashKey, event, events[index - 1]?.hash ?? null).equals(event.hash));
}

const head = async () => (await readAll(store.start)).position;

describe.each([
  ['Postgres', async () => ''],
  ['EventStoreDB', () => provideEventStoreDb(stack)],
])('the store on %s', (_name, provide) => {
  beforeAll(async () => {
    log.level = 'silent';
    url = await createDatabase(postgres, stack);
    const env = { TENURE_DATABASE_URL: url, TENURE_MASTER_KEY: MASTER_KEY, TENURE_EVENT_STORE_URL: await provide() };
    const storage = await openStorage(new Settings(env));
    ({ database, store, journal } = storage);
    stack.defer(() => storage.database.close());
    await write((tx) => storage.keyring.createTenantKeys(tx));
  });

  it('lets one of two appends to the same revision through', async () => {
    const stream = emptyStream(newId());
    const results = await Promise.allSettled([append(stream, note('a')), append(stream, note('b'))]);
    expect(results.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
    expect(isRace(results.find(({ reason }) => reason).reason)).toBe(true);
    expect((await load(stream.id)).events).toHaveLength(1);
  });

  it("keeps each tenant's events its own when one transaction appends for two", async () => {
    const [start, other] = [await head(), newId()];
    await write(async (tx) => {
      await appendIn(tx, emptyStream(newId()), note('ours'));
      await tx.switchTenant(other);
      await journal.keyring.createTenantKeys(tx);
      await appendIn(tx, emptyStream(newId()), note('theirs'));
    });
    const textsOf = async (tenantId) => (await readAll(start, { tenantId })).texts;
    expect([await textsOf(tenant), await textsOf(other)]).toEqual([['ours'], ['theirs']]);
  });

  it('never lets a reader skip a slow commit, and leaves no gap for one that is rolled back', async () => {
    const start = await head();
    const [inserted, release] = [Promise.withResolvers(), Promise.withResolvers()];
    const slow = write(async (tx) => {
      await appendIn(tx, emptyStream(newId()), note('slow'));
      inserted.resolve();
      await release.promise;
    });
    await inserted.promise;
    await expect(
      write((tx) => appendIn(tx, emptyStream(newId()), note('undone')).then(() => Promise.reject(new Error('no')))),
    ).rejects.toThrow('no');
    await append(emptyStream(newId()), note('quick'));
    const first = await readAll(start);
    release.resolve();
    await slow;
    const second = await readAll(first.position);
    expect([first.texts, second.texts]).toEqual([['quick'], ['slow']]);
    expect(Number(second.position) - Number(start)).toBe(2);
  });

  it('shows a transaction its own events, and keeps none of a savepoint that is rolled back', async () => {
    const [id, start] = [newId(), await head()];
    const add = async (tx, text) => appendIn(tx, await journal.loadOne(tx, notes, id), note(text, { name: text }));
    await write(async (tx) => {
      await add(tx, 'first');
      await expect(tx.attempt(() => add(tx, 'undone').then(() => Promise.reject(new Error('no'))))).rejects.toThrow(
        'no',
      );
      await add(tx, 'second');
    });
    expect((await load(id)).events.map(({ personal }) => personal.name)).toEqual(['first', 'second']);
    expect((await readAll(start, { tenantId: tenant })).texts).toEqual(['first', 'second']);
  });

  it('counts nothing of a transaction that fails at its very commit', async () => {
    const [id, start] = [newId(), await head()];
    for (const text of ['a', 'b']) {
      const failing = write(async (tx) => {
        await appendIn(tx, await journal.loadOne(tx, notes, id), note('lost'), note('lost'), note('lost'));
        tx.beforeCommit(() => Promise.reject(new Error('no')));
      });
      await expect(failing).rejects.toThrow('no');
      await append(await load(id), note(text));
    }
    expect((await load(id)).events.map(({ data }) => data.text)).toEqual(['a', 'b']);
    const { events } = await store.readAfter(start, { tenantId: tenant });
    expect((await readAll(events[0].position, { tenantId: tenant })).texts).toEqual(['b']);
  });

  it('gives back the very bytes of an append of several megabytes', async () => {
    const id = newId();
    const odd = { 2: 1e21, 1: -0, text: 'é\u0000\ud800😀'.repeat(20_000) };
    await append(emptyStream(id), ...Array.from({ length: 8 }, () => note(odd)));
    const stored = await write((tx) => store.load(tx, [id]));
    expect([stored.length, await firstBrokenLink(stored)]).toEqual([8, undefined]);
  });

  it('reads from and up to the middle of a commit, and across pages', async () => {
    const start = await head();
    const texts = Array.from({ length: 2500 }, (_, index) => String(index));
    for (const part of [texts.slice(0, 1200), texts.slice(1200)])
      await append(emptyStream(newId()), ...part.map((text) => note(text)));
    const { events } = await store.readAfter(start);
    expect((await readAll(start)).texts).toEqual(texts);
    expect((await readAll(start, { tenantId: tenant })).texts).toEqual(texts);
    expect((await readAll(events[2].position, { upTo: events[5].position })).texts).toEqual(['3', '4', '5']);
    expect((await readAll(start, { tenantId: newId() })).texts).toEqual([]);
    expect([await store.holds(events[7]), await store.holds({ ...events[7], hash: events[8].hash })]).toEqual([
      true,
      false,
    ]);
  });

  it("seals personal values under the stream's own key, and the chain outlives that key", async () => {
    const [id, other] = [newId(), newId()];
    await append(emptyStream(id), note('one', { name: 'Made Up' }));
    await append(await load(id), note('two', { name: 'Made Up' }));
    await append(emptyStream(other), note('other', { name: 'Kept' }));
    expect((await load(id)).events[1].personal).toEqual({ name: 'Made Up' });

    await write((tx) => tx.sql('DELETE FROM personal_keys WHERE stream_id = $1', [id]));
    const stored = await write((tx) => store.load(tx, [id]));
    expect(stored.some(({ sealed }) => sealed.includes('Made Up'))).toBe(false);
    expect((await load(id)).events.map(({ personal }) => personal)).toEqual([null, null]);
    expect((await load(other)).events[0].personal).toEqual({ name: 'Kept' });
    expect(await firstBrokenLink(stored)).toBeUndefined();
  });

  it.each([
    [`UPDATE events SET data = '{"text":"forged"}'`, 2],
    [`UPDATE events SET recorded_at = recorded_at - interval '1 day'`, 2],
    ['DELETE FROM events', 3],
  ])('shows a break in the chain after %s', async (change, revision) => {
    const id = newId();
    await append(emptyStream(id), note('a'), note('b'), note('c'));
    await query(url, `${change} WHERE stream_id = $1 AND revision = 2`, [id]);
    expect((await firstBrokenLink(await write((tx) => store.load(tx, [id])))).revision).toBe(revision);
  });

  it('gives only the last event of some types, beside the first of all, and appends after all of them', async () => {
    const kind = { upcasters: { ...notes.upcasters, 'note.seen': [], 'note.moved': [] } };
    const id = newId();
    const add = (stream, types) => {
      const events = types.map((type) => ({ ...note(type), type: `note.${type}` }));
      return write((tx) => journal.append(tx, kind, [{ stream, events }], Date.now()));
    };
    await add(emptyStream(id), ['seen', 'moved', 'written', 'seen', 'moved', 'written']);
    const short = (await write((tx) => journal.load(tx, kind, [id], ['note.seen', 'note.moved']))).get(id);
    expect(short.events.map(({ revision }) => revision)).toEqual([1, 3, 5, 6]);

    await add(short, ['seen']);
    const stored = await write((tx) => store.load(tx, [id]));
    expect(stored.map(({ revision }) => revision)).toEqual([1, 2, 3, 4, 5, 6, 7]);
    expect(await firstBrokenLink(stored)).toBeUndefined();
  });

  it('upcasts an old version on read, and refuses one from the future', async () => {
    const later = { upcasters: { 'note.written': [(event) => ({ ...event, data: { lines: [event.data.text] } })] } };
    const id = newId();
    await append(emptyStream(id), note('old'));
    const stream = await load(id, later);
    await write((tx) =>
      journal.append(tx, later, [{ stream, events: [{ ...note(''), data: { lines: ['new'] } }] }], Date.now()),
    );
    expect((await load(id, later)).events.map(({ data }) => data)).toEqual([{ lines: ['old'] }, { lines: ['new'] }]);
    await expect(load(id)).rejects.toThrow('newer Tenure');
  });

  it('halts a failing projection for that tenant alone, which then catches up in order, once, with two replicas', async () => {
    const kind = { upcasters: { 'step.taken': [] } };
    const other = newId();
    await database.write(other, (tx) => journal.keyring.createTenantKeys(tx));
    await query(
      url,
      'CREATE TABLE steps (place serial, tenant_id uuid, step integer); GRANT ALL ON steps, steps_place_seq TO PUBLIC',
    );
    let broken = true;
    const steps = projection({
      name: 'steps',
      kind,
      runs: 'bus',
      tables: [],
      async apply(tx, events) {
        await tx.sql('INSERT INTO steps (tenant_id, step) SELECT $1, unnest($2::integer[])', [
          tx.tenantId,
          events.map(({ data }) => data),
        ]);
        if (broken && tx.tenantId === tenant && events.some(({ data }) => data === 1)) await tx.sql('SELECT 1 / 0');
      },
    });
    const take = (tenantId, ...numbers) =>
      database.write(tenantId, (tx) =>
        journal.append(
          tx,
          kind,
          [{ stream: emptyStream(newId()), events: numbers.map((data) => ({ type: 'step.taken', data })) }],
          Date.now(),
        ),
      );
    const seen = async (tenantId) =>
      (await query(url, 'SELECT step FROM steps WHERE tenant_id = $1 ORDER BY place', [tenantId])).map(
        ({ step }) => step,
      );
    const isLevel = (tenantId) => caughtUp(database.worker, store, tenantId, ['steps'], 0);
    const numbers = Array.from({ length: 2540 }, (_, n) => n + 1);
    await take(other, 1);
    await take(tenant, 1);
    const bus = new EmbeddedBus({ database, store, journal });
    await using own = new AsyncDisposableStack();
    own.defer(() => bus.close());
    bus.subscribe(steps);
    bus.subscribe(steps);
    await eventually(async () =>
      expect(await stalledWork(database.worker)).toEqual([{ work: 'projection steps', tenants: 1 }]),
    );
    for (const run of runsOf(numbers.slice(1, 2500), 500)) await take(tenant, ...run);
    await take(other, 2);
    await eventually(async () => expect(await isLevel(other)).toBe(true));
    expect({
      ours: await seen(tenant),
      theirs: await seen(other),
      level: await isLevel(tenant),
      failing: failingWork(),
    }).toEqual({ ours: [], theirs: [1, 2], level: false, failing: [] });

    broken = false;
    for (const number of numbers.slice(2500)) await take(tenant, number);
    await eventually(async () =>
      expect([await isLevel(tenant), await stalledWork(database.worker)]).toEqual([true, []]),
    );
    expect(await seen(tenant)).toEqual(numbers);
  });

  it('refuses a master key that the database was not set up with', async () => {
    await expect(
      openStorage(new Settings({ TENURE_DATABASE_URL: url, TENURE_MASTER_KEY: 'x'.repeat(32) })),
    ).rejects.toThrow('TENURE_MASTER_KEY');
  });
});
