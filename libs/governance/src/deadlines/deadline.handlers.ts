import { Controller } from '@nestjs/common';
import { enforce } from '@tenure/lifecycle/contract';
import { Answers, Bus, type Command } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import type { CommandContext } from '@tenure/platform/runtime';
import { Desk } from '../cases/desk';
import { advanceCampaign, overdueRemovals } from '../certification/advance-campaign';
import { Campaign } from '../certification/campaign';
import { Granter } from '../requests/granter';
import { wakeRequests } from '../requests/save-requests';
import { deadlineEvents, wakeGovernance, wakeOf, type NextWake } from './deadline';

@Controller()
export class DeadlineHandlers {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly journal: Journal,
    private readonly desk: Desk,
    private readonly granter: Granter,
  ) {}

  /** A timer only prompts: each request and campaign is asked anew whether anything is due. */
  @Answers(wakeGovernance)
  async wake({ context, payload: ids }: Command<string[]>): Promise<NextWake[]> {
    await this.desk.run(context, (author) => wakeRequests(author, ids));
    await this.granter.grant(context, ids);
    const found = await this.database.read(context.tenantId, (tx) => tx.findAll(Campaign, 'id', ids));
    for (const { id } of found) await this.wakeCampaign(context, id);
    const streams = await this.database.read(context.tenantId, (tx) => this.journal.load(tx, deadlineEvents, ids));
    return [...streams.values()].map(({ id, events }) => ({
      streamId: id,
      revision: events.length,
      wakeAt: wakeOf(events.at(-1)?.data.resource ?? { wake_at: null }),
    }));
  }

  private async wakeCampaign(context: CommandContext, id: string): Promise<void> {
    // Lifecycle hears of a page before it is closed here, so a crash between the two only repeats it.
    const overdue = await this.database.read(context.tenantId, (tx) => overdueRemovals(tx, id));
    if (overdue !== null) await this.bus.request(enforce, context, overdue);
    await this.desk.run(context, (author) => advanceCampaign(author, id, overdue));
  }
}
