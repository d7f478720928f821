import { setImmediate } from 'node:timers/promises';
import { Semaphore } from './semaphore';

it('lets in no more than its number, and the rest in order', async () => {
  const [semaphore, inside, seen] = [new Semaphore(2), new Set(), []];
  const visit = async (name) => {
    const place = await semaphore.enter();
    seen.push([...inside.add(name)].join(''));
    await setImmediate();
    inside.delete(name);
    place[Symbol.dispose]();
  };
  await Promise.all([...'abcd'].map(visit));
  await Promise.all([...'ef'].map(visit));
  expect(seen).toEqual(['a', 'ab', 'bc', 'cd', 'e', 'ef']);
});
