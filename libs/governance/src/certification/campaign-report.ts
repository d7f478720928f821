import { htmlHead, htmlTable, htmlTag } from '@tenure/snapshots/contract';
import type { ShownCampaign, ShownItem } from './certification.queries';

export interface CampaignEvidence {
  tenant: { id: string; name: string };
  generated_at: string;
  campaign: ShownCampaign;
  items: ShownItem[];
}

/** For people to read. It is the JSON that is signed. */
export function campaignReport({ tenant, generated_at, campaign, items }: CampaignEvidence): string {
  const { name, status, starts_at, deadline, progress } = campaign;
  return [
    htmlHead(`Evidence on "${name}" at ${tenant.name}`),
    htmlTag('p', `From ${starts_at}, due by ${deadline}, and ${status} at ${generated_at}. All times are in UTC.`),
    htmlTable(
      'Outcome',
      ['Items', 'Certified', 'Revoked', 'Of those, verified as gone', 'Gone anyway', 'Undecided'],
      [
        [
          progress.total,
          progress.certified,
          progress.revoked,
          progress.verified,
          progress.moot,
          progress.pending + progress.undecided,
        ],
      ],
    ),
    htmlTable(
      'Decisions',
      ['Who', 'Application', 'Entitlement', 'Sources', 'Decision', 'By', 'When', 'Comment', 'Removal', 'Verified'],
      items.map((item) => [
        item.user_name,
        item.application_name,
        item.entitlement_name,
        item.sources.map((source) => source.name ?? source.type).join(', '),
        item.status,
        item.decided_by_name ?? (item.decided_at && 'The deadline'),
        item.decided_at,
        item.comment,
        item.removal,
        item.verified_at,
      ]),
    ),
  ].join('\n');
}
