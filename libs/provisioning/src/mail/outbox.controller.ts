import { Controller, Query } from '@nestjs/common';
import { Database, type Page } from '@tenure/platform/database';
import { type Caller, Choice, Endpoint, Id, PageQuery, schema, Who } from '@tenure/platform/http';
import { Mail, MAIL_STATUSES } from './outbox';

class MailQuery extends PageQuery {
  @Id({ optional: true }) user_id?: string;
  @Choice(MAIL_STATUSES, { optional: true }) status?: string;
}

const returns = schema.page(schema.row(Mail, { status: schema.choice(MAIL_STATUSES) }));

@Controller('mail/outbox')
export class OutboxController {
  constructor(private readonly database: Database) {}

  @Endpoint('GET /', { needs: 'users:read', summary: 'List mail, the newest first', returns })
  list(@Who() caller: Caller, @Query() query: MailQuery): Promise<Page<Mail>> {
    const filters = { 'user_id = ?': query.user_id, 'status = ?': query.status };
    return this.database.page(caller.tenantId, { from: 'mail_outbox', filters, order: 'created_at DESC, id' }, query);
  }
}
