import { createHmac, timingSafeEqual } from 'node:crypto';
import { type Instant, invalid, SECOND } from '@tenure/platform/runtime';

const TOLERANCE = 300 * SECOND;

/** Stripe signs each attempt anew, so an old time means a replay. While a secret is rolled, it sends several `v1`. */
export function verifySignature(header: string, body: Buffer, secret: string, now: Instant): void {
  const valuesOf = (name: string): string[] =>
    header.split(',').flatMap((part) => (part.trim().startsWith(`${name}=`) ? part.trim().slice(name.length + 1) : []));
  const [time = ''] = valuesOf('t');
  const expected = createHmac('sha256', secret).update(`${time}.`).update(body).digest();
  const matches = (signature: string): boolean =>
    /^[0-9a-f]{64}$/.test(signature) && timingSafeEqual(Buffer.from(signature, 'hex'), expected);
  if (!/^\d+$/.test(time) || !valuesOf('v1').some(matches))
    throw invalid('Stripe-Signature', 'does not match the body');
  if (Math.abs(now - Number(time) * SECOND) > TOLERANCE)
    throw invalid('Stripe-Signature', 'is more than five minutes off');
}
