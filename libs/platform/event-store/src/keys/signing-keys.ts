import { createPrivateKey, createPublicKey, generateKeyPair, type JsonWebKey } from 'node:crypto';
import { promisify } from 'node:util';
import { Transaction } from '@tenure/platform/database';
import { derivedId, type Key } from '@tenure/platform/runtime';
import { Keyring } from './keyring';
import { keepSecret, readSecret } from './secrets';

export interface SigningKey {
  id: string;
  privateKey: Key;
  publicJwk: JsonWebKey;
}

const generate = promisify(generateKeyPair);

/** Receivers of Shared Signals demand RSA. */
const MAKERS = {
  signals: () => generate('rsa', { modulusLength: 2048 }),
  evidence: () => generate('ed25519', undefined),
};

/** The tenant's key for that purpose. It is made when it is first needed, so the transaction must be one that writes. */
export async function signingKey(tx: Transaction, keyring: Keyring, purpose: keyof typeof MAKERS): Promise<SigningKey> {
  const secretId = derivedId('signing-key', purpose);
  const stored = async (): Promise<JsonWebKey | null> => (await readSecret(tx, keyring, secretId)) as JsonWebKey | null;
  let jwk = (await stored()) ?? (await tx.lock('signing keys').then(stored));
  if (jwk === null) {
    jwk = (await MAKERS[purpose]()).privateKey.export({ format: 'jwk' });
    await keepSecret(tx, keyring, secretId, jwk);
  }
  const privateKey = createPrivateKey({ key: jwk, format: 'jwk' });
  const publicJwk = createPublicKey(privateKey).export({ format: 'jwk' });
  return { id: derivedId(String(publicJwk.n ?? publicJwk.x)), privateKey, publicJwk };
}
