import { readItems, shapeOf, Transaction, type Listing } from '@tenure/platform/database';
import { Choice, Id, PageQuery, schema, type Caller } from '@tenure/platform/http';
import { notFound } from '@tenure/platform/runtime';
import { nameOfUser } from '../cases/org-chart';
import { deciderIn } from '../requests/requests.queries';
import { Campaign, CAMPAIGN_STATUSES, SCOPES, TRIGGERS } from './campaign';
import { CertificationItem, ITEM_STATUSES, REMOVAL_STATUSES } from './item';

const { text, integer, time, flag, orNull, choice } = schema;
const COUNTED = [...ITEM_STATUSES, 'verified', 'total'] as const;

export type ShownCampaign = Omit<Campaign, 'cursor' | 'wake_at'> & {
  progress: Record<(typeof COUNTED)[number], number>;
};

export const CAMPAIGN = schema.row(Campaign, {
  cursor: null,
  wake_at: null,
  status: choice(CAMPAIGN_STATUSES),
  scope: choice([...SCOPES, 'identity']),
  trigger: orNull(choice(TRIGGERS)),
  progress: schema.object(Object.fromEntries(COUNTED.map((name) => [name, integer]))),
});

export function campaignListing(filters: Listing['filters']): Listing {
  const columns = shapeOf(Campaign)
    .columns.map(({ name }) => name)
    .filter((name) => name !== 'cursor' && name !== 'wake_at');
  const counts = ITEM_STATUSES.map((status) => `'${status}', count(*) FILTER (WHERE status = '${status}')`);
  return {
    select: `${columns.join()},
      (SELECT jsonb_build_object('total', count(*), 'verified', count(verified_at), ${counts.join()})
       FROM certification_items WHERE campaign_id = campaign.id) AS progress`,
    from: 'certification_campaigns AS campaign',
    filters,
    order: 'id DESC',
  };
}

export async function getCampaign(tx: Transaction, id: string): Promise<ShownCampaign> {
  const [campaign] = await readItems<ShownCampaign>(tx, campaignListing({ 'id = ?': id }), { limit: 1, offset: 0 });
  if (campaign === undefined) throw notFound('campaign');
  return campaign;
}

export type ShownItem = CertificationItem &
  Record<'user_name' | 'entitlement_name' | 'application_name', string> &
  Record<'reviewer_name' | 'decided_by_name' | 'last_used_at', string | null>;

export const ITEM = schema.row(CertificationItem, {
  status: choice(ITEM_STATUSES),
  removal: orNull(choice(REMOVAL_STATUSES)),
  sources: schema.list(schema.object({ type: text, name: orNull(text) })),
  campaign_name: text,
  deadline: time,
  user_name: text,
  entitlement_name: text,
  application_name: text,
  risk_level: text,
  reviewer_name: orNull(text),
  decided_by_name: orNull(text),
  last_used_at: orNull(time),
  may_decide: flag,
});

export class ItemQuery extends PageQuery {
  @Id({ optional: true }) campaign_id?: string;
  @Id({ optional: true }) user_id?: string;
  @Id({ optional: true }) reviewer_id?: string;
  @Choice(ITEM_STATUSES, { optional: true }) status?: string;
  @Choice(REMOVAL_STATUSES, { optional: true }) removal?: string;
  @Choice(['to_decide'], { optional: true, description: 'Those that wait for the caller.' }) view?: string;
}

export function itemListing(caller: Caller, query: Partial<ItemQuery>, ids?: string[]): Listing {
  const me = deciderIn(caller);
  const toDecide = `status = 'pending' AND user_id <> ${me} AND (reviewer_id = ${me}${caller.role === 'admin' ? ' OR reviewer_id IS NULL' : ''})`;
  const visible = caller.permissions.includes('access:read') ? 'true' : `${toDecide} OR decided_by = ${me}`;
  const ofEntitlement = (column: string): string =>
    `(SELECT ${column} FROM entitlements AS own JOIN applications AS app ON app.id = application_id WHERE own.id = entitlement_id)`;
  const ofCampaign = (column: string): string =>
    `(SELECT ${column} FROM certification_campaigns WHERE id = campaign_id)`;
  return {
    select: `item.*, coalesce(${toDecide}, false) AS may_decide, ${ofCampaign('name')} AS campaign_name, ${ofCampaign('deadline')} AS deadline,
      ${nameOfUser('user_id')} AS user_name, ${nameOfUser('reviewer_id')} AS reviewer_name, ${nameOfUser('decided_by')} AS decided_by_name,
      ${ofEntitlement('own.name')} AS entitlement_name, ${ofEntitlement('app.name')} AS application_name, ${ofEntitlement('risk_level')} AS risk_level,
      (SELECT last_used_at FROM entitlement_uses WHERE user_id = item.user_id AND entitlement_id = item.entitlement_id) AS last_used_at`,
    from: 'certification_items AS item',
    filters: {
      'campaign_id = ?': query.campaign_id,
      'user_id = ?': query.user_id,
      'reviewer_id = ?': query.reviewer_id,
      'status = ?': query.status,
      'removal = ?': query.removal,
      'id = ANY (?)': ids,
      [`(${query.view === undefined ? visible : toDecide}) AND ?`]: true,
    },
    order: 'id',
  };
}
