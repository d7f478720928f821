import { Controller, Query } from '@nestjs/common';
import { Database, type Page } from '@tenure/platform/database';
import { type Caller, Choice, Endpoint, PageQuery, schema, Who } from '@tenure/platform/http';
import { Alert, ALERT_KINDS } from './alerts';

class AlertQuery extends PageQuery {
  @Choice(ALERT_KINDS, { optional: true }) kind?: string;
}

const returns = schema.page(schema.row(Alert, { kind: schema.choice(ALERT_KINDS) }));

@Controller('alerts')
export class AlertsController {
  constructor(private readonly database: Database) {}

  @Endpoint('GET /', { needs: 'operations:read', summary: 'List alerts, the newest first', returns })
  list(@Who() caller: Caller, @Query() query: AlertQuery): Promise<Page<Alert>> {
    return this.database.page(
      caller.tenantId,
      { from: 'alerts', filters: { 'kind = ?': query.kind }, order: 'id DESC' },
      query,
    );
  }
}
