import type { Transaction } from '@tenure/platform/database';
import { keepSecret, readSecret, type Keyring } from '@tenure/platform/event-store';
import { isRecord } from '@tenure/platform/http';
import { makersBehind, recordMakers, releaseMakers, type Making, type SecretKind } from './secret-makers';

/** The fields of credentials that name or place someone. Any other is taken for a secret. */
const OPEN_FIELDS = [
  'type',
  'client_id',
  'client_authentication',
  'token_url',
  'scope',
  'header',
  'username',
  'user',
  'bind_dn',
];

function secretsIn(value: unknown): string[] {
  if (typeof value === 'string') return value === '' ? [] : [value];
  return isRecord(value)
    ? Object.entries(value).flatMap(([name, inner]) => (OPEN_FIELDS.includes(name) ? [] : secretsIn(inner)))
    : [];
}

/** Giving the same value again rotates nothing: one more person then knows it. */
export async function recordGiver(
  tx: Transaction,
  giver: Making,
  { id, kind }: { id: string; kind: SecretKind },
  values: { before: unknown; after: unknown },
): Promise<void> {
  const [before, after] = [secretsIn(values.before), secretsIn(values.after)];
  if (!before.some((secret) => after.includes(secret))) await releaseMakers({ tx, actor: giver.actor }, id);
  if (after.length > 0) await recordMakers(tx, kind, [id], await makersBehind(tx, giver));
}

/** Keeps a secret that someone has typed in, and that they know it. */
export async function keepGivenSecret(
  tx: Transaction,
  keyring: Keyring,
  giver: Making,
  secret: { id: string; kind: SecretKind },
  value: unknown,
): Promise<void> {
  await recordGiver(tx, giver, secret, { before: await readSecret(tx, keyring, secret.id), after: value });
  await keepSecret(tx, keyring, secret.id, value);
}
