import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { optionalText, render } from '@tenure/connectors/contract';
import { ERASED, type User } from '@tenure/lifecycle/contract';
import { Optional, TenantRow, type Transaction, type Writable } from '@tenure/platform/database';
import { isoTime } from '@tenure/platform/runtime';
import { readMailSettings, templateOf, type MailKind } from './templates';

export const MAIL_CHANNEL = 'tenure_mail';
export const MAIL_STATUSES = ['waiting', 'sent', 'failed'] as const;

@Entity('mail_outbox')
@Index('mail_outbox_waiting', ['next_attempt_at'], { where: `status = 'waiting'` })
export class Mail extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid') user_id!: string;
  @Column('text') kind!: MailKind;
  /** Someone else whom it names. */
  @Optional('uuid') about_id!: string | null;
  @Optional('text') recipient!: string | null;
  @Column('text') subject!: string;
  @Column('text') body!: string;
  @Column('text') status!: (typeof MAIL_STATUSES)[number];
  @Optional('text') error!: string | null;
  @Column('integer') attempts!: number;
  @Column('timestamptz') next_attempt_at!: string;
  @Column('timestamptz') created_at!: string;
}

export interface Letter {
  /** One whose id is known already is not queued again. */
  id: string;
  kind: MailKind;
  user_id: string;
  about_id?: string;
  values: Record<string, string>;
}

/** It stands for Tenure's own address until the mail is shown or sent, since only those services know that. */
export const OWN_URL = '{{url}}';

/** Only a warning is kept for someone without an address, so that admins see that it could not be given. */
export async function queueMail(tx: Transaction, letters: Letter[]): Promise<void> {
  if (letters.length === 0) return;
  const settings = await readMailSettings(tx);
  const found = await tx.sql<Pick<User, 'id' | 'email' | 'display_name'> & { organization: string }>(
    `SELECT id, email, display_name, (SELECT name FROM tenants) AS organization FROM users WHERE id = ANY ($1) AND state <> '${ERASED}'`,
    [letters.map(({ user_id }) => user_id)],
  );
  const people = new Map(found.map((person) => [person.id, person]));
  const now = isoTime(Date.now());
  const rows = letters.flatMap(({ values, about_id = null, ...letter }): Writable<Mail>[] => {
    const [{ enabled, subject, body }, person] = [templateOf(settings, letter.kind), people.get(letter.user_id)];
    if (!enabled || person === undefined) return [];
    const { email: recipient, display_name, organization } = person;
    const reachable = recipient !== null && !recipient.endsWith('.invalid');
    if (!reachable && !/warning|new_owner/.test(letter.kind)) return [];
    const filled = (template: string): string =>
      optionalText(render(template, { name: display_name ?? 'there', organization, url: OWN_URL, ...values })) ??
      template;
    return [
      {
        ...letter,
        about_id,
        recipient,
        subject: filled(subject).replace(/\s+/g, ' '),
        body: filled(body),
        attempts: 0,
        next_attempt_at: now,
        created_at: now,
        status: reachable ? 'waiting' : 'failed',
        error: reachable ? null : 'This person has no email address.',
      },
    ];
  });
  await tx.insert(Mail, rows, 'ON CONFLICT DO NOTHING');
  await tx.sql(`NOTIFY ${MAIL_CHANNEL}`);
}
