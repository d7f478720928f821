import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { createTransport, type Transporter } from 'nodemailer';
import { Database, TenantWork } from '@tenure/platform/database';
import { Keyring, type Fields } from '@tenure/platform/event-store';
import { HOUR, isoTime, Loop, messageOf, SECOND, Settings } from '@tenure/platform/runtime';
import { compose } from './compose';
import { bodyWithLink } from './link-mail';
import { noteMailServer } from './mail-server';
import { Mail, MAIL_CHANNEL } from './outbox';
import { MailSettings, readMailSettings } from './templates';

function isRefusedForGood(error: unknown): boolean {
  return (
    error instanceof Error &&
    'command' in error &&
    error.command === 'RCPT TO' &&
    'responseCode' in error &&
    Number(error.responseCode) >= 500
  );
}

/** Sends what waits in the outbox, at least once. Nothing else waits for it, so a mail outage delays no removal. */
@Injectable()
export class MailSender implements OnApplicationBootstrap, OnModuleDestroy {
  private loop: Loop | null = null;
  private readonly tenants: TenantWork;

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly keyring: Keyring,
  ) {
    this.tenants = new TenantWork(database, 'mail');
  }

  async onApplicationBootstrap(): Promise<void> {
    await noteMailServer(this.database, this.settings.smtpUrl !== null);
    if (this.settings.smtpUrl === null) return;
    const transport = createTransport({
      url: this.settings.smtpUrl,
      connectionTimeout: 10 * SECOND,
      greetingTimeout: 10 * SECOND,
      socketTimeout: 20 * SECOND,
    });
    this.loop = new Loop('mail', () => this.sendNext(transport)).start();
    this.database.session.listen(MAIL_CHANNEL, () => this.loop?.wake());
  }

  async onModuleDestroy(): Promise<void> {
    await this.loop?.stop();
  }

  private async sendNext(transport: Transporter): Promise<number> {
    if (!(await this.database.session.leads('mail'))) return 5 * SECOND;
    const [next] = await this.database.worker.sql<Mail>(
      `SELECT tenant_id, id FROM mail_outbox
       WHERE status = 'waiting' AND next_attempt_at <= now() AND tenant_id <> ALL ($1)
       ORDER BY next_attempt_at LIMIT 1`,
      [this.tenants.resting],
    );
    if (next === undefined) return 5 * SECOND;
    await this.tenants.run(next.tenant_id, () => this.sendOne(transport, next));
    return 0;
  }

  private async sendOne(transport: Transporter, next: Pick<Mail, 'tenant_id' | 'id'>): Promise<void> {
    const { mail, brand } = await this.database.read(next.tenant_id, async (tx) => {
      const stored = await tx.find(Mail, next.id);
      return {
        mail: stored && { ...stored, body: await bodyWithLink(tx, this.keyring, stored) },
        brand: await readMailSettings(tx),
      };
    });
    if (mail === undefined) return;
    const { status, error, next_attempt_at } = { ...mail, ...(await this.send(transport, mail, brand)) };
    // An update, since an erasure may have deleted it meanwhile.
    await this.database.write(mail.tenant_id, (tx) =>
      tx.sql(
        `UPDATE mail_outbox SET status = $2, error = $3, next_attempt_at = $4, attempts = attempts + 1,
           sealed_link = CASE $2 WHEN 'waiting' THEN sealed_link END WHERE id = $1`,
        [mail.id, status, error, next_attempt_at],
      ),
    );
  }

  private async send(transport: Transporter, mail: Mail, brand: Fields<MailSettings>): Promise<Partial<Mail>> {
    try {
      await transport.sendMail(compose(mail, brand, this.settings));
      return { status: 'sent', error: null };
    } catch (error) {
      const next_attempt_at = isoTime(Date.now() + Math.min(4 ** mail.attempts * SECOND, HOUR));
      return { status: isRefusedForGood(error) ? 'failed' : 'waiting', error: messageOf(error), next_attempt_at };
    }
  }
}
