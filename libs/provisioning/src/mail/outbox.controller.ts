import { Controller, Query } from '@nestjs/common';
import { Database, readPage, type Page } from '@tenure/platform/database';
import { Keyring } from '@tenure/platform/event-store';
import { Choice, Endpoint, Id, PageQuery, PERMISSIONS, schema, Who, type Caller } from '@tenure/platform/http';
import { Settings } from '@tenure/platform/runtime';
import { bodyWithLink } from './link-mail';
import { Mail, MAIL_STATUSES, OWN_URL } from './outbox';

class MailQuery extends PageQuery {
  @Id({ optional: true }) user_id?: string;
  @Choice(MAIL_STATUSES, { optional: true }) status?: string;
}

const returns = schema.page(schema.row(Mail, { status: schema.choice(MAIL_STATUSES), sealed_link: null }));

type ShownMail = Omit<Mail, 'sealed_link'>;

/** A link gives its reader the account, so it takes what setting anyone's password would. */
function mayReadLinks({ permissions, mustStepUp }: Caller): boolean {
  return !mustStepUp && PERMISSIONS.every((needed) => needed === 'tenants:provision' || permissions.includes(needed));
}

@Controller('mail/outbox')
export class OutboxController {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly keyring: Keyring,
  ) {}

  @Endpoint('GET /', { needs: 'users:read', summary: 'List mail, the newest first', returns })
  list(@Who() caller: Caller, @Query() query: MailQuery): Promise<Page<ShownMail>> {
    const filters = { 'user_id = ?': query.user_id, 'status = ?': query.status };
    const showsLinks = this.settings.smtpUrl === null && mayReadLinks(caller);
    return this.database.read(caller.tenantId, async (tx) => {
      const page = await readPage<Mail>(tx, { from: 'mail_outbox', filters, order: 'created_at DESC, id' }, query);
      const items: ShownMail[] = [];
      for (const mail of page.items) {
        const { sealed_link, ...shown } = mail;
        const body = showsLinks ? await bodyWithLink(tx, this.keyring, mail) : mail.body;
        items.push({ ...shown, body: body.replaceAll(OWN_URL, this.settings.ownUrl) });
      }
      return { ...page, items };
    });
  }
}
