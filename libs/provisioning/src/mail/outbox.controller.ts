import { Controller, Query } from '@nestjs/common';
import { Database, readPage, type Page } from '@tenure/platform/database';
import { Keyring } from '@tenure/platform/event-store';
import { Choice, Endpoint, Id, PageQuery, PERMISSIONS, schema, Who, type Caller } from '@tenure/platform/http';
import { Settings, unique } from '@tenure/platform/runtime';
import { makersBehind, recordMakers } from '../secrets/secret-makers';
import { spellOut } from './fill';
import { bodyWithLink, linkId } from './link-mail';
import { staysInOutbox } from './mail-server';
import { Mail, MAIL_STATUSES } from './outbox';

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
  async list(@Who() caller: Caller, @Query() query: MailQuery): Promise<Page<ShownMail>> {
    const filters = { 'user_id = ?': query.user_id, 'status = ?': query.status };
    const { smtpUrl, ownUrl } = this.settings;
    const showsLinks = smtpUrl === null && mayReadLinks(caller) && (await staysInOutbox(this.database));
    return this.database.write(caller.tenantId, async (tx) => {
      const page = await readPage<Mail>(tx, { from: 'mail_outbox', filters, order: 'created_at DESC, id' }, query);
      const items: ShownMail[] = [];
      for (const mail of page.items) {
        const { sealed_link, ...shown } = mail;
        const body = showsLinks ? await bodyWithLink(tx, this.keyring, mail) : mail.body;
        items.push({ ...shown, subject: spellOut(mail.subject, ownUrl), body: spellOut(body, ownUrl) });
      }
      const links = page.items.filter(({ sealed_link }) => showsLinks && sealed_link !== null).map(linkId);
      if (links.length > 0) await recordMakers(tx, 'sign_in', unique(links), await makersBehind(tx, caller));
      return { ...page, items };
    });
  }
}
