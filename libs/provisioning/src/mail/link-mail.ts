import type { User } from '@tenure/lifecycle/contract';
import { Transaction } from '@tenure/platform/database';
import { Keyring } from '@tenure/platform/event-store';
import { derivedId, isoTime, newId, sealJson, unsealJson, type Instant } from '@tenure/platform/runtime';
import { OWN_URL } from './fill';
import { draftMail, Mail, postMail } from './outbox';
import { readMailSettings, timeInMail } from './templates';

export interface LinkLetter extends Pick<User, 'display_name'>, Pick<Mail, 'kind' | 'user_id'> {
  email: string;
  organization: string;
  /** What follows Tenure's own address. */
  path: string;
  expiresAt: Instant;
}

/** The id under which those who were shown a link are kept. It is made of what the link and its mail both have. */
export function linkId({ kind, user_id, expires_at }: Pick<Mail, 'kind' | 'user_id' | 'expires_at'>): string {
  return derivedId('link', kind, String(user_id), String(expires_at));
}

/** @returns false if it cannot go, since that kind is switched off or the address is a placeholder */
export async function queueLinkMail(
  tx: Transaction,
  keyring: Keyring,
  { kind, user_id, path, expiresAt, ...addressee }: LinkLetter,
): Promise<boolean> {
  const letter = { id: newId(), kind, user_id, values: { time: timeInMail(expiresAt) } };
  const mail = draftMail(await readMailSettings(tx), letter, addressee);
  if (mail?.status !== 'waiting') return false;
  const sealed = sealJson((await keyring.tenantKeys(tx)).dataKey, path, `mail ${mail.id}`);
  await postMail(tx, [{ ...mail, sealed_link: sealed.toString('base64'), expires_at: isoTime(expiresAt) }]);
  return true;
}

/** The link has a line of its own and is no placeholder, so that no template or name can make it part of another address. */
export async function bodyWithLink(
  tx: Transaction,
  keyring: Keyring,
  { id, body, sealed_link }: Mail,
): Promise<string> {
  if (sealed_link === null) return body;
  const path = unsealJson(
    (await keyring.tenantKeys(tx)).dataKey,
    Buffer.from(sealed_link, 'base64'),
    `mail ${id}`,
  ) as string;
  return `${body.trimEnd()}\n\n${OWN_URL}${path}\n`;
}

/** Makes the mail from before someone registered theirs, so that it is erased with them. */
export async function adoptMail(tx: Transaction, userId: string, email: string): Promise<void> {
  await tx.sql(
    'UPDATE mail_outbox SET user_id = $1 WHERE expires_at IS NOT NULL AND user_id IS NULL AND lower(recipient) = lower($2)',
    [userId, email],
  );
}
