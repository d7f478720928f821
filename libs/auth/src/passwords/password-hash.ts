import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { unavailable } from '@tenure/platform/runtime';

/** One of OWASP's settings for scrypt: 32 MiB for each hash. */
const COST = { N: 2 ** 15, r: 8, p: 3 };
const AT_ONCE = 2;
const MOST_WAITING = 200;

const turns = Array.from({ length: AT_ONCE }, (): Promise<unknown> => Promise.resolve());
let waiting = 0;

/** A few at a time, since they share Node's thread pool with name look-ups and files. */
function derive(password: string, salt: Buffer, cost: typeof COST): Promise<Buffer> {
  if (waiting >= MOST_WAITING) return Promise.reject(unavailable('Too many people are signing in at once.'));
  waiting++;
  const { promise, resolve, reject } = Promise.withResolvers<Buffer>();
  void turns
    .shift()
    ?.then(() =>
      scrypt(password.normalize('NFKC'), salt, 32, { ...cost, maxmem: 256 * cost.N * cost.r }, (error, key) =>
        error ? reject(error) : resolve(key),
      ),
    );
  turns.push(promise.catch(() => undefined).finally(() => waiting--));
  return promise;
}

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16);
  return [
    'scrypt',
    COST.N,
    COST.r,
    COST.p,
    salt.toString('base64url'),
    (await derive(password, salt, COST)).toString('base64url'),
  ].join('$');
}

/** With no hash it takes as long, so that the time gives no hint whether there is an account. */
export async function isPassword(password: string, stored: string | undefined): Promise<boolean> {
  const [, N = COST.N, r = COST.r, p = COST.p, salt = '', key] = stored?.split('$') ?? [];
  const derived = await derive(password, Buffer.from(salt, 'base64url'), { N: Number(N), r: Number(r), p: Number(p) });
  return key !== undefined && timingSafeEqual(derived, Buffer.from(key, 'base64url'));
}
