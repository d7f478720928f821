import { createCipheriv, createDecipheriv, createSecretKey, type KeyObject, randomFillSync } from 'node:crypto';

const CIPHER = 'aes-256-gcm';
const FORMAT = 1;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** Node checks a key given as plain bytes by throwing and catching, which costs more than the cipher. */
export type Key = KeyObject;

const pool = Buffer.alloc(16 * 1024);
let used = pool.length;

/** One call to the random source costs as much as sealing a kilobyte, so bytes are drawn in bulk. Use them at once. */
function random(bytes: number): Buffer {
  if (used + bytes > pool.length) {
    randomFillSync(pool);
    used = 0;
  }
  used += bytes;
  return pool.subarray(used - bytes, used);
}

export function newKey(): Key {
  const bytes = random(32);
  const key = createSecretKey(bytes);
  bytes.fill(0);
  return key;
}

/**
 * Stored as format byte, nonce, ciphertext, tag.
 * @param context where the value belongs; moved anywhere else, it no longer opens
 */
function seal(key: Key, plain: Buffer, context: string): Buffer {
  const nonce = random(NONCE_BYTES);
  const cipher = createCipheriv(CIPHER, key, nonce).setAAD(Buffer.from(context));
  return Buffer.concat([Buffer.of(FORMAT), nonce, cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
}

function unseal(key: Key, sealed: Buffer, context: string): Buffer {
  if (sealed[0] !== FORMAT) throw new Error('The sealed value has an unknown format.');
  const decipher = createDecipheriv(CIPHER, key, sealed.subarray(1, 1 + NONCE_BYTES), { authTagLength: TAG_BYTES });
  decipher.setAAD(Buffer.from(context)).setAuthTag(sealed.subarray(-TAG_BYTES));
  const plain = decipher.update(sealed.subarray(1 + NONCE_BYTES, -TAG_BYTES));
  decipher.final();
  return plain;
}

export function sealJson(key: Key, value: unknown, context: string): Buffer {
  return seal(key, Buffer.from(JSON.stringify(value)), context);
}

export function unsealJson(key: Key, sealed: Buffer, context: string): unknown {
  return JSON.parse(unseal(key, sealed, context).toString());
}

export function sealKey(key: Key, inner: Key, context: string): Buffer {
  return seal(key, inner.export(), context);
}

export function unsealKey(key: Key, sealed: Buffer, context: string): Key {
  return createSecretKey(unseal(key, sealed, context));
}
