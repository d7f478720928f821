import { createPublicKey, sign, verify } from 'node:crypto';
import canonicalize from 'canonicalize';
import type { SigningKey } from '@tenure/platform/event-store';
import { schema } from '@tenure/platform/http';

/** `signature` is Ed25519, in base64, over `evidence` as RFC 8785 writes it. */
export interface SignedPack<Evidence = unknown> {
  evidence: Evidence;
  signature: string;
  /** In PEM. Whoever verifies the pack compares it with one that they had from Tenure itself. */
  public_key: string;
}

export function publicPem({ privateKey }: SigningKey): string {
  return createPublicKey(privateKey).export({ type: 'spki', format: 'pem' }).toString();
}

export function signPack<Evidence>(evidence: Evidence, key: SigningKey): SignedPack<Evidence> {
  return {
    evidence,
    signature: sign(null, Buffer.from(canonicalize(evidence) ?? ''), key.privateKey).toString('base64'),
    public_key: publicPem(key),
  };
}

export function isSignedBy({ evidence, signature }: SignedPack, publicKey: string): boolean {
  return verify(null, Buffer.from(canonicalize(evidence) ?? ''), publicKey, Buffer.from(signature, 'base64'));
}

export const SIGNED_PACK = schema.object({ evidence: schema.json, signature: schema.text, public_key: schema.text });
