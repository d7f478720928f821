import { Controller, Query } from '@nestjs/common';
import { Database, type Page } from '@tenure/platform/database';
import { type Caller, Endpoint, schema, Who } from '@tenure/platform/http';
import { type LifecycleAction, PENDING } from './lifecycle-actions.projection';
import { LifecycleActionQuery } from './lifecycle-events.inputs';
import { LIFECYCLE_ACTION } from './process-results';

@Controller('governance/lifecycle-actions')
export class LifecycleActionsController {
  constructor(private readonly database: Database) {}

  @Endpoint('GET /', {
    needs: 'lifecycle:read',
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
    return this.database.page(caller.tenantId, { from: 'lifecycle_actions', filters, order: 'id DESC' }, query);
  }
}
