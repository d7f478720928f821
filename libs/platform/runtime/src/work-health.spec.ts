import { jest } from '@jest/globals';
import { Loop } from './loop';
import { MINUTE } from './time';
import { failingWork } from './work-health';

afterEach(() => jest.useRealTimers());

it('counts a step that does not end as failing, until it ends', async () => {
  jest.useFakeTimers();
  const step = Promise.withResolvers();
  const loop = new Loop('hung', () => step.promise).start();
  await jest.advanceTimersByTimeAsync(9 * MINUTE);
  expect(failingWork()).toEqual([]);
  await jest.advanceTimersByTimeAsync(2 * MINUTE);
  expect(failingWork()).toEqual(['hung']);
  step.resolve(MINUTE);
  await jest.advanceTimersByTimeAsync(1);
  expect(failingWork()).toEqual([]);
  await loop.stop();
});
