import { activeAdmins, AssignmentRow } from '@tenure/lifecycle/contract';
import { Transaction } from '@tenure/platform/database';
import type { Author } from '@tenure/platform/event-store';
import { derivedId, newId, present } from '@tenure/platform/runtime';
import { queueMail, timeInMail } from '@tenure/provisioning/contract';
import { OrgChart } from '../cases/org-chart';
import { Peers } from '../cases/peers';
import { Campaign, type CampaignState } from './campaign';
import { certificationItems, pairOf, type ItemState } from './item';

export type Holding = Pick<AssignmentRow, 'user_id' | 'entitlement_id' | 'source'> & { origin_name: string | null };

export const HOLDING_COLUMNS = `user_id, entitlement_id, source,
  CASE source WHEN 'birthright' THEN (SELECT name FROM birthright_policies WHERE id = origin_id)
              WHEN 'role' THEN (SELECT name FROM roles WHERE id = origin_id)
              WHEN 'group' THEN (SELECT display_name FROM groups WHERE id = origin_id) END AS origin_name`;

/** @param applicationId null for all */
export function holdingsOf(
  tx: Transaction,
  userIds: string[],
  applicationId: string | null = null,
): Promise<Holding[]> {
  return tx.sql(
    `SELECT held.* FROM unnest($1::uuid[]) AS wanted (value), LATERAL (
       SELECT ${HOLDING_COLUMNS} FROM assignments WHERE user_id = wanted.value OFFSET 0) AS held
     WHERE $2::uuid IS NULL OR entitlement_id IN (SELECT id FROM entitlements WHERE application_id = $2)`,
    [userIds, applicationId],
  );
}

/** Never the holder. With neither a manager nor an owner it is the admins. */
export function reviewerFor(
  { user_id, entitlement_id }: Pick<ItemState, 'user_id' | 'entitlement_id'>,
  preferred: Campaign['reviewer'],
  chart: OrgChart,
): string | null {
  const [manager, owner] = [chart.managerOf(user_id, []), chart.ownerOf(entitlement_id, [user_id])];
  return preferred === 'manager' ? (manager ?? owner) : (owner ?? manager);
}

export function chartFor(
  tx: Transaction,
  items: Pick<ItemState, 'user_id' | 'entitlement_id'>[],
  more: string[] = [],
): Promise<OrgChart> {
  return OrgChart.load(
    tx,
    [...items.map(({ user_id }) => user_id), ...more],
    items.map(({ entitlement_id }) => entitlement_id),
  );
}

/** An item for each entitlement among the holdings. */
export async function openItems(
  author: Author,
  holdings: Holding[],
  campaignOf: (userId: string) => CampaignState,
): Promise<void> {
  if (holdings.length === 0) return;
  const [chart, peers] = [await chartFor(author.tx, holdings), await Peers.of(author.tx)];
  const items = [...Map.groupBy(holdings, pairOf).values()].map((own): ItemState => {
    const { user_id, entitlement_id } = present(own[0], 'a source');
    const campaign = campaignOf(user_id);
    return {
      id: newId(),
      campaign_id: campaign.id,
      user_id,
      entitlement_id,
      reviewer_id: reviewerFor({ user_id, entitlement_id }, campaign.reviewer, chart),
      sources: own.map(({ source, origin_name }) => ({ type: source, name: origin_name })),
      ...peers.around(chart.member(user_id)?.peer_group ?? '', entitlement_id),
      status: 'pending',
      decided_by: null,
      decided_at: null,
      comment: null,
      removal: null,
      verified_at: null,
    };
  });
  await certificationItems.saveAll(
    author,
    items.map((row) => ({ verb: 'created', row })),
  );
}

/** One mail for each reviewer who has something pending in any of the campaigns, unless they have had this one. */
export async function tellReviewers(
  tx: Transaction,
  all: CampaignState[],
  kind: 'review_needed' | 'review_reminder',
): Promise<void> {
  if (all.length === 0) return;
  const waiting = await tx.sql<Pick<ItemState, 'reviewer_id' | 'campaign_id'>>(
    `SELECT DISTINCT ON (reviewer_id) reviewer_id, campaign_id FROM certification_items
     WHERE campaign_id = ANY ($1) AND status = 'pending' ORDER BY reviewer_id, campaign_id`,
    [all.map(({ id }) => id)],
  );
  const [admins, byId] = [await activeAdmins(tx), new Map(all.map((campaign) => [campaign.id, campaign]))];
  const letters = waiting.flatMap(({ reviewer_id, campaign_id }) => {
    const { name, deadline } = present(byId.get(campaign_id), 'the campaign');
    const values = { campaign: name, time: timeInMail(Date.parse(deadline)) };
    return (reviewer_id === null ? admins : [reviewer_id]).map((user_id) => ({
      id: derivedId(campaign_id, kind, user_id),
      kind,
      user_id,
      values,
    }));
  });
  await queueMail(tx, letters);
}
