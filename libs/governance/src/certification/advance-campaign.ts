import type { Enforcement } from '@tenure/lifecycle/contract';
import { BEFORE_ALL_IDS } from '@tenure/operations/contract';
import { Transaction } from '@tenure/platform/database';
import type { Author, ResourceChange } from '@tenure/platform/event-store';
import { DAY, HOUR, isoTime } from '@tenure/platform/runtime';
import { Campaign, campaigns, enforcementOf, scheduled, type CampaignPlan } from './campaign';
import { completeFinished } from './follow-items';
import { CertificationItem, certificationItems } from './item';
import { holdingsOf, openItems, tellReviewers } from './open-items';
import { REMOVALS_CHANNEL } from './removals';

/** The identities that one step launches or closes. Decisions wait for a step, so it is kept short. */
const PAGE = 500;

const IN_SCOPE = `CASE $1::text
  WHEN 'machines' THEN type <> 'person'
  WHEN 'department' THEN type = 'person' AND upper(normalize(trim(attributes ->> 'department'))) = upper(normalize($2))
  WHEN 'everyone' THEN type = 'person'
  ELSE true END`;

/** Reviewers are reminded when a quarter of the time is left. */
export function reminderTime({ starts_at, deadline }: CampaignPlan): string {
  return isoTime(Math.round((Date.parse(starts_at) + 3 * Date.parse(deadline)) / 4));
}

/** The next round is planned when this one starts, so cancelling that ends the series. */
function nextRound(campaign: Campaign): ResourceChange<Campaign>[] {
  const { name, scope, application_id, department, reviewer, on_deadline, repeat_every_days: days } = campaign;
  if (campaign.status !== 'scheduled' || days === null) return [];
  // Rounds that fell into an outage are not made up for.
  const rounds = Math.floor((Date.now() - Date.parse(campaign.starts_at)) / (days * DAY)) + 1;
  const later = (time: string): string => isoTime(Date.parse(time) + rounds * days * DAY);
  const times = { starts_at: later(campaign.starts_at), deadline: later(campaign.deadline) };
  return [
    {
      verb: 'created',
      row: scheduled({
        name,
        scope,
        application_id,
        department,
        reviewer,
        on_deadline,
        repeat_every_days: days,
        ...times,
      }),
    },
  ];
}

async function launchPage(author: Author, campaign: Campaign): Promise<void> {
  const { tx } = author;
  const people = await tx.sql<{ id: string }>(
    `SELECT id FROM users WHERE id > $3 AND base_state IN ('active', 'suspended') AND ${IN_SCOPE} ORDER BY id LIMIT ${PAGE}`,
    [campaign.scope, campaign.department, campaign.cursor ?? BEFORE_ALL_IDS],
  );
  await openItems(
    author,
    await holdingsOf(
      tx,
      people.map(({ id }) => id),
      campaign.application_id,
    ),
    () => campaign,
  );
  if (people.length === PAGE) {
    const row = { ...campaign, status: 'launching', cursor: people.at(-1)?.id ?? null } as const;
    await campaigns.saveAll(author, [{ verb: 'progressed', row }, ...nextRound(campaign)]);
    return;
  }
  // Reviewers get all their time, however late the launch has ended.
  const late = Math.max(Date.now() - Date.parse(campaign.starts_at) - HOUR, 0);
  const deadline = isoTime(Date.parse(campaign.deadline) + late);
  const row = {
    ...campaign,
    status: 'active',
    cursor: null,
    deadline,
    wake_at: reminderTime({ ...campaign, deadline }),
  } as const;
  await campaigns.saveAll(author, [{ verb: 'launched', row }, ...nextRound(campaign)]);
  await tellReviewers(tx, [row], 'review_needed');
  await completeFinished(author, [campaign.id]);
}

function pendingPage(tx: Transaction, campaignId: string): Promise<CertificationItem[]> {
  const pending = `certification_items WHERE campaign_id = $1 AND status = 'pending'`;
  return tx.sql(
    `SELECT * FROM ${pending} AND user_id = ANY (ARRAY(SELECT DISTINCT user_id FROM ${pending} ORDER BY 1 LIMIT ${PAGE}))`,
    [campaignId],
  );
}

/** For a campaign that is closing and revokes what is left: the next page of that, as lifecycle takes it. */
export async function overdueRemovals(tx: Transaction, id: string): Promise<Enforcement | null> {
  const { status, on_deadline, name } = await campaigns.get(tx, id);
  if (status !== 'closing' || on_deadline !== 'revoke') return null;
  const byUser = Map.groupBy(await pendingPage(tx, id), (item) => item.user_id);
  return {
    operationId: enforcementOf(id),
    kind: 'unreviewed_access',
    input: { reason: `Not certified by the deadline of "${name}".`, campaign_id: id },
    people: [...byUser].map(([user_id, own]) => ({
      user_id,
      entitlement_ids: own.map(({ entitlement_id }) => entitlement_id),
    })),
    isLastPart: byUser.size < PAGE,
  };
}

async function closePage(author: Author, campaign: Campaign, overdue: Enforcement | null): Promise<void> {
  const revokes = campaign.status === 'closing' && campaign.on_deadline === 'revoke';
  const sent = new Set(overdue?.people.map(({ user_id }) => user_id));
  const items = (await pendingPage(author.tx, campaign.id)).filter(({ user_id }) => !revokes || sent.has(user_id));
  const now = isoTime(Date.now());
  await certificationItems.saveAll(
    author,
    items.map((item) =>
      revokes
        ? { verb: 'revoked', row: { ...item, status: 'revoked', decided_at: now, removal: 'held' } }
        : { verb: 'closed', row: { ...item, status: 'undecided' } },
    ),
  );
  if (revokes ? overdue?.isLastPart !== true : items.length > 0) return;
  const status = campaign.status === 'cancelled' ? 'cancelled' : 'completed';
  await campaigns.update(
    author,
    campaign.id,
    { status, finished_at: now, wake_at: null },
    status === 'cancelled' ? 'progressed' : status,
  );
  await author.tx.sql(`NOTIFY ${REMOVALS_CHANNEL}`);
}

/**
 * Takes one step of whatever is due. While more is left, the campaign's timer stays due.
 * @param overdue what lifecycle has just been told to remove
 */
export async function advanceCampaign(author: Author, id: string, overdue: Enforcement | null): Promise<null> {
  const campaign = await campaigns.get(author.tx, id);
  const { status, wake_at, deadline } = campaign;
  if (wake_at === null || Date.parse(wake_at) > Date.now()) return null;
  if (status === 'scheduled' || status === 'launching') await launchPage(author, campaign);
  else if (status !== 'active') await closePage(author, campaign, overdue);
  else if (Date.parse(deadline) <= Date.now()) await campaigns.update(author, id, { status: 'closing' }, 'progressed');
  else {
    await tellReviewers(author.tx, [campaign], 'review_reminder');
    await campaigns.update(author, id, { wake_at: deadline }, 'reminded');
  }
  return null;
}
