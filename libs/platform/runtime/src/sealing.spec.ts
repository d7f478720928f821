import { isId, newId } from './ids';
import { newKey, sealJson, unsealJson } from './sealing';

it('opens only with its key, in its place and unchanged', () => {
  const key = newKey();
  const sealed = sealJson(key, { name: 'Ada' }, 'here');
  expect(unsealJson(key, sealed, 'here')).toEqual({ name: 'Ada' });
  expect(() => unsealJson(newKey(), sealed, 'here')).toThrow();
  expect(() => unsealJson(key, sealed, 'there')).toThrow();
  sealed[14] ^= 1;
  expect(() => unsealJson(key, sealed, 'here')).toThrow();
});

it('never repeats a nonce or a key, also when its pool of random bytes is refilled', () => {
  const key = newKey();
  const drawn = Array.from({ length: 2000 }, () => [sealJson(key, 1, '').subarray(1, 13), newKey().export()]).flat();
  expect(new Set(drawn.map((bytes) => bytes.toString('hex'))).size).toBe(4000);
});

it('makes ids that rise, also within one millisecond', () => {
  const ids = Array.from({ length: 20_000 }, newId);
  expect(ids.every((id, index) => isId(id) && (index === 0 || id > ids[index - 1]))).toBe(true);
});
