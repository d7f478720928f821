import type { User } from '@tenure/lifecycle/contract';
import { recordNotes, type Author } from '@tenure/platform/event-store';
import { isoTime } from '@tenure/platform/runtime';
import { queueLinkMail } from '@tenure/provisioning/contract';
import { hashSecret, newSecret } from '../api-keys/api-key';
import { tenants } from '../tenants/tenant';
import { LINK_LIVES, SignInLink, withdrawLinks, type LinkKind } from './link';

export interface Recipient extends Pick<User, 'display_name'> {
  id: string | null;
  email: string;
}

/**
 * It replaces their earlier link of that kind. The token is in the fragment, which reaches no server's log.
 * @returns when it expires, or null if the mail cannot go
 */
export async function sendLink(
  { tx, journal, actor }: Author,
  kind: LinkKind,
  { id: user_id, email, display_name }: Recipient,
): Promise<string | null> {
  const [token, now] = [newSecret('tnl_'), Date.now()];
  const expiresAt = now + LINK_LIVES[kind];
  const { name: organization } = await tenants.get(tx, tx.tenantId);
  const path = `/?tenant=${tx.tenantId}#/link?kind=${kind}&token=${token}`;
  if (
    !(await queueLinkMail(tx, journal.keyring, { kind, user_id, email, display_name, organization, path, expiresAt }))
  )
    return null;
  if (user_id !== null) await withdrawLinks(tx, user_id, kind);
  await tx.insert(SignInLink, [
    { hash: hashSecret(token), kind, user_id, email, created_at: isoTime(now), expires_at: isoTime(expiresAt) },
  ]);
  await recordNotes(tx, journal, [{ action: 'link.sent', actor, subjectId: user_id, details: { kind } }]);
  return isoTime(expiresAt);
}
