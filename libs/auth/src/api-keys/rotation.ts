import type { Author } from '@tenure/platform/event-store';
import { DateOrTime, Defaults, Integer } from '@tenure/platform/http';
import { isoTime, SECOND } from '@tenure/platform/runtime';
import { apiKeys, type ApiKeyRow } from './api-key';

@Defaults()
export class Rotation {
  @Integer(0, 30 * 86_400, {
    optional: true,
    description: 'How long the earlier credentials go on working.',
  })
  overlap_seconds: number = 86_400;
  @DateOrTime({ nullable: true }) expires_at?: string | null;
}

/** Lets them run out with the overlap, unless they would sooner. */
export async function supersede(author: Author, keys: ApiKeyRow[], { overlap_seconds }: Rotation): Promise<void> {
  const end = isoTime(Date.now() + overlap_seconds * SECOND);
  for (const key of keys) {
    if (key.revoked_at === null && (key.expires_at === null || key.expires_at > end))
      await apiKeys.update(author, key.id, { expires_at: end }, 'superseded');
  }
}
