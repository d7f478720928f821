import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { jest } from '@jest/globals';
import { steadyChunks } from './steady-chunks';

beforeEach(() => jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate', 'queueMicrotask'] }));
afterEach(() => jest.useRealTimers());

it.each([
  [1, 'body: was cut short'],
  [40_000, 240_000],
])('of a sender of %i bytes every ten seconds gets %s', async (size, expected) => {
  const body = new PassThrough();
  const outcome = buffer(steadyChunks(body)).then(
    ({ length }) => length,
    ({ message }) => message,
  );
  for (let n = 0; n < 6; n++) {
    body.write(Buffer.alloc(size));
    await jest.advanceTimersByTimeAsync(10_000);
  }
  body.end();
  expect(await outcome).toBe(expected);
});

it('waits for a slow reader', async () => {
  const body = new PassThrough();
  const chunks = steadyChunks(body);
  body.write('first');
  await chunks.next();
  body.end('second');
  await jest.advanceTimersByTimeAsync(100_000);
  expect(String(await buffer(chunks))).toBe('second');
});
