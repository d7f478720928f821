import { Transaction } from '@tenure/platform/database';
import type { Author } from '@tenure/platform/event-store';
import { isoTime, unique } from '@tenure/platform/runtime';
import { Campaign, campaigns } from './campaign';
import { CertificationItem, certificationItems, stillHeld, type ItemState } from './item';
import { chartFor, reviewerFor, tellReviewers } from './open-items';

/** Completes those of the campaigns in which nothing is pending any more. */
export async function completeFinished(author: Author, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  const finished = await author.tx.sql<Campaign>(
    `SELECT * FROM certification_campaigns AS campaign WHERE id = ANY ($1) AND status = 'active'
       AND NOT EXISTS (SELECT FROM certification_items WHERE campaign_id = campaign.id AND status = 'pending' OFFSET 0)`,
    [unique(ids)],
  );
  const end = { status: 'completed', finished_at: isoTime(Date.now()), wake_at: null } as const;
  await campaigns.saveAll(
    author,
    finished.map((campaign) => ({ verb: 'completed', row: { ...campaign, ...end } })),
  );
}

export function campaignsOf(tx: Transaction, items: ItemState[]): Promise<Campaign[]> {
  return tx.findAll(Campaign, 'id', unique(items.map(({ campaign_id }) => campaign_id)));
}

/** Nobody is asked about access that is gone. */
export async function closeMootItems(author: Author, userIds: string[]): Promise<void> {
  const pending = (await author.tx.findAll(CertificationItem, 'user_id', userIds)).filter(
    ({ status }) => status === 'pending',
  );
  const isHeld = await stillHeld(author.tx, pending);
  const moot = pending.filter((item) => !isHeld(item));
  await certificationItems.saveAll(
    author,
    moot.map((item) => ({ verb: 'closed', row: { ...item, status: 'moot' } })),
  );
  await completeFinished(
    author,
    moot.map(({ campaign_id }) => campaign_id),
  );
}

export async function giveItems(
  author: Author,
  items: ItemState[],
  reviewerOf: (item: ItemState) => string | null,
): Promise<void> {
  await certificationItems.saveAll(
    author,
    items.map((item) => ({ verb: 'reassigned', row: { ...item, reviewer_id: reviewerOf(item) } })),
  );
  const launched = (await campaignsOf(author.tx, items)).filter(({ status }) => status === 'active');
  await tellReviewers(author.tx, launched, 'review_needed');
}

/** After reviewers have left or been suspended. */
export async function replaceReviewers(author: Author, away: string[]): Promise<void> {
  const { tx } = author;
  const items = await tx.sql<CertificationItem>(
    `SELECT * FROM certification_items WHERE status = 'pending' AND reviewer_id = ANY ($1)`,
    [away],
  );
  if (items.length === 0) return;
  const chart = await chartFor(tx, items, away);
  const preferred = new Map((await campaignsOf(tx, items)).map(({ id, reviewer }) => [id, reviewer]));
  await giveItems(
    author,
    items.filter(({ reviewer_id }) => !chart.canDecide(String(reviewer_id))),
    (item) => reviewerFor(item, preferred.get(item.campaign_id) ?? 'manager', chart),
  );
}
