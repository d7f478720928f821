import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Database } from '@tenure/platform/database';
import { HOUR, isoTime, Loop, messageOf, present, SECOND, Settings } from '@tenure/platform/runtime';
import { createTransport, type Transporter } from 'nodemailer';
import { Mail, MAIL_CHANNEL } from './outbox';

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

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  onApplicationBootstrap(): void {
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
      `SELECT tenant_id, id FROM mail_outbox WHERE status = 'waiting' AND next_attempt_at <= now() ORDER BY next_attempt_at LIMIT 1`,
    );
    if (next === undefined) return 5 * SECOND;
    const mail = present(await this.database.read(next.tenant_id, (tx) => tx.find(Mail, next.id)), 'the mail');
    const outcome = await this.send(transport, mail);
    await this.database.write(mail.tenant_id, (tx) =>
      tx.upsert(Mail, [{ ...mail, ...outcome, attempts: mail.attempts + 1 }]),
    );
    return 0;
  }

  private async send(transport: Transporter, { recipient, subject, body, attempts }: Mail): Promise<Partial<Mail>> {
    try {
      const to = { name: '', address: present(recipient, 'the recipient') };
      await transport.sendMail({ from: this.settings.mailFrom, to, subject, text: body });
      return { status: 'sent', error: null };
    } catch (error) {
      const next_attempt_at = isoTime(Date.now() + Math.min(4 ** attempts * SECOND, HOUR));
      return { status: isRefusedForGood(error) ? 'failed' : 'waiting', error: messageOf(error), next_attempt_at };
    }
  }
}
