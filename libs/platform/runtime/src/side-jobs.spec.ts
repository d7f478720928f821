import { jest } from '@jest/globals';
import { SideJobs } from './side-jobs';

let jobs, started;

const hang = (tenant, key) =>
  jobs.start(tenant, key, (signal) => {
    started.push(key);
    return new Promise((resolve) => signal.addEventListener('abort', resolve));
  });

beforeEach(() => {
  jest.useFakeTimers();
  started = [];
  jobs = new SideJobs(4, { run: (_tenant, work) => work() });
});

afterEach(async () => {
  await jobs.stop();
  jest.useRealTimers();
});

it("keeps room for other tenants, however many of one tenant's jobs hang", () => {
  for (const key of ['a1', 'a1', 'a2', 'a3', 'a4']) hang('a', key);
  for (const key of ['b1', 'b2']) hang('b', key);
  hang('c', 'c1');
  expect(started).toEqual(['a1', 'a2', 'b1', 'c1']);
});

it('lets one more tenant in at a time once every slot is stuck', () => {
  for (const tenant of 'abcde') hang(tenant, tenant);
  expect(started).toEqual([...'abcd']);
  jest.advanceTimersByTime(11_000);
  for (const tenant of 'aef') hang(tenant, `${tenant} later`);
  expect(started).toEqual([...'abcd', 'e later']);
});
