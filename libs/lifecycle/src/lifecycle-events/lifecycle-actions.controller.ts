import { Controller, Param, Query } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database, isUnfiltered, type Page } from '@tenure/platform/database';
import { Endpoint, schema, Who, type Caller } from '@tenure/platform/http';
import { notFound } from '@tenure/platform/runtime';
import { notPending } from '../access/pending-revocations';
import { sendCommand } from '../identities/send-command';
import { tallied } from '../identities/tallies';
import { LifecycleAction, PENDING } from './lifecycle-actions.projection';
import { LifecycleActionQuery } from './lifecycle-events.inputs';
import { LIFECYCLE_ACTION } from './process-results';

const ENDS = { needs: 'access:write', returns: LIFECYCLE_ACTION } as const;

@Controller('governance/lifecycle-actions')
export class LifecycleActionsController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
  ) {}

  @Endpoint('GET /', {
    needs: 'lifecycle:read',
    delegation: 'people',
    summary: 'List actions, the newest first',
    returns: schema.page(LIFECYCLE_ACTION),
  })
  list(@Who() caller: Caller, @Query() query: LifecycleActionQuery): Promise<Page<LifecycleAction>> {
    const filters = {
      'user_id = ?': query.user_id,
      'event_id = ?': query.event_id,
      'entitlement_id = ?': query.entitlement_id,
      'action_type = ?': query.action_type,
      [`(${PENDING}) = ?`]: query.pending,
    };
    return this.database.page(
      caller,
      {
        from: 'lifecycle_actions',
        filters,
        order: 'id DESC',
        total: isUnfiltered(query) ? tallied(`name = 'actions'`) : undefined,
      },
      query,
    );
  }

  @Endpoint('POST /:id/cancel', { ...ENDS, summary: 'Cancel a pending revocation: the access becomes a manual grant' })
  cancel(@Who() caller: Caller, @Param('id') id: string): Promise<LifecycleAction> {
    return this.end(caller, id, true);
  }

  @Endpoint('POST /:id/execute', { ...ENDS, summary: 'Run a pending revocation now' })
  execute(@Who() caller: Caller, @Param('id') id: string): Promise<LifecycleAction> {
    return this.end(caller, id, false);
  }

  private async end(caller: Caller, id: string, keep: boolean): Promise<LifecycleAction> {
    const {
      user_id: userId,
      entitlement_id: entitlementId,
      scheduled_at: scheduledAt,
      executed_at,
      cancelled_at,
    } = await this.read(caller, id);
    if (scheduledAt === null || executed_at !== null || cancelled_at !== null) throw notPending();
    await sendCommand(this.bus, caller, { type: 'end-revocation', userId, entitlementId, scheduledAt, keep });
    return this.read(caller, id);
  }

  private async read({ tenantId }: Caller, id: string): Promise<LifecycleAction> {
    const action = await this.database.read(tenantId, (tx) => tx.find(LifecycleAction, id));
    if (action === undefined) throw notFound('lifecycle action');
    return action;
  }
}
