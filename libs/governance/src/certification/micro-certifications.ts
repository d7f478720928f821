import { followsAttributes, type RecordedDecision } from '@tenure/lifecycle/contract';
import type { Author } from '@tenure/platform/event-store';
import { DAY, isoTime, present, unique } from '@tenure/platform/runtime';
import { readGovernanceSettings } from '../settings/governance-settings';
import { reminderTime } from './advance-campaign';
import { campaigns, scheduled, TRIGGERS, type CampaignPlan, type CampaignState } from './campaign';
import { pairOf, type ItemState } from './item';
import { holdingsOf, openItems, tellReviewers, type Holding } from './open-items';

const NAMES = { mover: 'Access kept after a move', risk: 'High risk score', unused: 'Unused access' };

/** A campaign for each holder. What already waits in a micro-certification is left to that. */
export async function openReviews(author: Author, trigger: (typeof TRIGGERS)[number], given: Holding[]): Promise<void> {
  if (given.length === 0) return;
  const { tx } = author;
  const waiting = await tx.sql<ItemState>(
    `SELECT user_id, entitlement_id FROM certification_items WHERE user_id = ANY ($1) AND status = 'pending'
       AND (SELECT trigger FROM certification_campaigns WHERE id = campaign_id) IS NOT NULL`,
    [unique(given.map(({ user_id }) => user_id))],
  );
  const known = new Set(waiting.map(pairOf));
  const holdings = given.filter((holding) => !known.has(pairOf(holding)));
  const now = Date.now();
  const plan: CampaignPlan = {
    name: NAMES[trigger],
    scope: 'identity',
    application_id: null,
    department: null,
    reviewer: 'manager',
    on_deadline: 'keep',
    repeat_every_days: null,
    starts_at: isoTime(now),
    deadline: isoTime(now + (await readGovernanceSettings(tx)).review_days * DAY),
  };
  const opened = new Map(
    unique(holdings.map(({ user_id }) => user_id)).map((user_id): [string, CampaignState] => [
      user_id,
      { ...scheduled(plan), user_id, trigger, status: 'active', wake_at: reminderTime(plan) },
    ]),
  );
  await campaigns.saveAll(
    author,
    [...opened.values()].map((row) => ({ verb: 'created', row })),
  );
  await openItems(author, holdings, (userId) => present(opened.get(userId), 'the campaign'));
  await tellReviewers(tx, [...opened.values()], 'review_needed');
}

/** Reviews what movers keep that no birthright policy gives them. */
export async function reviewMovers(author: Author, moves: RecordedDecision[]): Promise<void> {
  if (moves.length === 0) return;
  const { review_movers, mover_attributes } = await readGovernanceSettings(author.tx);
  if (!review_movers) return;
  const movers = await author.tx.sql<{ user_id: string }>(
    `SELECT DISTINCT user_id FROM lifecycle_events WHERE id = ANY ($1) AND (cardinality($2::text[]) = 0 OR EXISTS (
       SELECT FROM unnest($2) AS name, string_to_array(name, '.') AS path
       WHERE attributes_before #> path IS DISTINCT FROM attributes_after #> path))`,
    [moves.map(({ data }) => data.id), mover_attributes],
  );
  const kept = new Set(
    moves.flatMap(({ streamId: user_id, data }) =>
      data.sources
        .filter((source) => !followsAttributes(source))
        .map((source) => pairOf({ user_id, entitlement_id: source.entitlementId })),
    ),
  );
  const holdings = await holdingsOf(
    author.tx,
    movers.map(({ user_id }) => user_id),
  );
  await openReviews(
    author,
    'mover',
    holdings.filter((holding) => kept.has(pairOf(holding))),
  );
}
