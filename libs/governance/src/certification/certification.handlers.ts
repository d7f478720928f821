import { Controller } from '@nestjs/common';
import { activeAdmins } from '@tenure/lifecycle/contract';
import { Answers, type Command } from '@tenure/platform/bus';
import { Database, Transaction } from '@tenure/platform/database';
import type { Author } from '@tenure/platform/event-store';
import { conflict, forbidden, invalid, isoTime, notFound } from '@tenure/platform/runtime';
import { checkReferences } from '@tenure/policies/contract';
import { Desk, userOf } from '../cases/desk';
import { OrgChart } from '../cases/org-chart';
import { advanceCampaign } from './advance-campaign';
import { campaigns, cancelCampaign, planCampaign, scheduled, type CampaignPlan } from './campaign';
import { campaignsOf, completeFinished, giveItems } from './follow-items';
import { CertificationItem, certificationItems, decideItems, reassignItems, type Review } from './item';
import { Removals } from './removals';

async function getItems(tx: Transaction, ids: string[]): Promise<CertificationItem[]> {
  const items = await tx.findAll(CertificationItem, 'id', ids);
  if (items.length < ids.length) throw notFound('certification item');
  return items;
}

async function assertPending(tx: Transaction, items: CertificationItem[]): Promise<void> {
  const decided = items.find(({ status }) => status !== 'pending');
  if (decided !== undefined) throw conflict('already_decided', `An item is ${decided.status} already.`);
  if ((await campaignsOf(tx, items)).some(({ status }) => status !== 'launching' && status !== 'active'))
    throw conflict('campaign_ended', 'The campaign has ended.');
}

async function review(author: Author, { ids, decision, comment }: Review): Promise<null> {
  const { tx, actor } = author;
  const [items, by] = [await getItems(tx, ids), userOf(actor)];
  const isAdmin = by !== null && (await activeAdmins(tx)).includes(by);
  if (items.some(({ user_id }) => user_id === by)) throw forbidden('own_access', 'Nobody reviews their own access.');
  if (items.some(({ reviewer_id }) => (reviewer_id === null ? !isAdmin : reviewer_id !== by)))
    throw forbidden('not_the_reviewer', 'An item waits for someone else.');
  await assertPending(tx, items);
  const outcome =
    decision === 'certify'
      ? ({ status: 'certified', removal: null } as const)
      : ({ status: 'revoked', removal: 'pending' } as const);
  const decided = { ...outcome, comment, decided_by: by, decided_at: isoTime(Date.now()) };
  await certificationItems.saveAll(
    author,
    items.map((item) => ({ verb: outcome.status, row: { ...item, ...decided } })),
  );
  await completeFinished(
    author,
    items.map(({ campaign_id }) => campaign_id),
  );
  return null;
}

@Controller()
export class CertificationHandlers {
  constructor(
    private readonly database: Database,
    private readonly desk: Desk,
    private readonly removals: Removals,
  ) {}

  @Answers(planCampaign)
  plan({ context, payload: plan }: Command<CampaignPlan>): Promise<string> {
    return this.desk.run(context, async (author) => {
      await checkReferences(author.tx, 'applications', 'application_id', plan.application_id);
      const row = scheduled(plan);
      await campaigns.saveAll(author, [{ verb: 'created', row }]);
      await advanceCampaign(author, row.id, null);
      return row.id;
    });
  }

  @Answers(cancelCampaign)
  cancel({ context, payload: id }: Command<string>): Promise<null> {
    return this.desk.run(context, async (author) => {
      const { status } = await campaigns.get(author.tx, id);
      if (!['scheduled', 'launching', 'active'].includes(status))
        throw conflict('invalid_state', `This campaign is ${status} already.`);
      await campaigns.update(author, id, { status: 'cancelled', wake_at: isoTime(Date.now()) }, 'cancelled');
      return advanceCampaign(author, id, null);
    });
  }

  @Answers(decideItems)
  async decide({ context, payload }: Command<Review>): Promise<null> {
    await this.desk.run(context, (author) => review(author, payload));
    await this.removals.send(
      context.tenantId,
      await this.database.read(context.tenantId, (tx) => getItems(tx, payload.ids)),
    );
    return null;
  }

  @Answers(reassignItems)
  reassign({ context, payload: { ids, reviewerId } }: Command<{ ids: string[]; reviewerId: string }>): Promise<null> {
    return this.desk.run(context, async (author) => {
      const items = await getItems(author.tx, ids);
      const holders = items.map(({ user_id }) => user_id);
      if (holders.includes(String(userOf(context.actor))))
        throw forbidden('own_access', 'Nobody chooses who reviews their own access.');
      await assertPending(author.tx, items);
      if (holders.includes(reviewerId) || !(await OrgChart.load(author.tx, [reviewerId], [])).canDecide(reviewerId))
        throw invalid('reviewer_id', 'must be an active person whose own access is not among the items');
      await giveItems(author, items, () => reviewerId);
      return null;
    });
  }
}
