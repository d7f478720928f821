import { Controller, Query } from '@nestjs/common';
import { Database, type Page } from '@tenure/platform/database';
import { Choice, Endpoint, Id, PageQuery, schema, Who, type Caller } from '@tenure/platform/http';
import { Settings } from '@tenure/platform/runtime';
import { Mail, MAIL_STATUSES, OWN_URL } from './outbox';

class MailQuery extends PageQuery {
  @Id({ optional: true }) user_id?: string;
  @Choice(MAIL_STATUSES, { optional: true }) status?: string;
}

const returns = schema.page(schema.row(Mail, { status: schema.choice(MAIL_STATUSES) }));

@Controller('mail/outbox')
export class OutboxController {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  @Endpoint('GET /', { needs: 'users:read', summary: 'List mail, the newest first', returns })
  async list(@Who() caller: Caller, @Query() query: MailQuery): Promise<Page<Mail>> {
    const filters = { 'user_id = ?': query.user_id, 'status = ?': query.status };
    const page = await this.database.page<Mail>(
      caller.tenantId,
      { from: 'mail_outbox', filters, order: 'created_at DESC, id' },
      query,
    );
    return {
      ...page,
      items: page.items.map((mail) => ({ ...mail, body: mail.body.replaceAll(OWN_URL, this.settings.ownUrl) })),
    };
  }
}
