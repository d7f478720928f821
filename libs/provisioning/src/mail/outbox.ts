import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { ERASED, type User } from '@tenure/lifecycle/contract';
import { Optional, TenantRow, type Transaction, type Writable } from '@tenure/platform/database';
import type { Fields } from '@tenure/platform/event-store';
import { isoTime } from '@tenure/platform/runtime';
import { fill } from './fill';
import { MailSettings, readMailSettings, templateOf, type MailKind } from './templates';

export const MAIL_CHANNEL = 'tenure_mail';
export const MAIL_STATUSES = ['waiting', 'sent', 'failed'] as const;

@Entity('mail_outbox')
@Index('mail_outbox_waiting', ['next_attempt_at'], { where: `status = 'waiting'` })
@Index('mail_outbox_by_expiry', ['expires_at'], { where: 'expires_at IS NOT NULL' })
export class Mail extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  /** Null for someone who is only registering. */
  @Optional('uuid') user_id!: string | null;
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
  /** A link that lets its reader in. It is kept apart from the body, and only until the mail is sent. */
  @Optional('text') sealed_link!: string | null;
  /** Mail with a link is deleted when that expires. */
  @Optional('timestamptz') expires_at!: string | null;
}

export interface Letter {
  /** One whose id is known already is not queued again. */
  id: string;
  kind: MailKind;
  user_id: string;
  about_id?: string;
  values: Record<string, string>;
}

type Addressee = Pick<User, 'email' | 'display_name'> & { organization: string };

/** Null if the tenant has switched that kind off. */
export function draftMail(
  settings: Fields<MailSettings>,
  { values, about_id, ...letter }: Omit<Letter, 'user_id'> & Pick<Mail, 'user_id'>,
  { email: recipient, display_name, organization }: Addressee,
): Writable<Mail> | null {
  const { enabled, subject, body } = templateOf(settings, letter.kind);
  if (!enabled) return null;
  const reachable = recipient !== null && !recipient.endsWith('.invalid');
  const filled = (template: string): string =>
    fill(template, { name: display_name ?? 'there', organization, ...values });
  const now = isoTime(Date.now());
  return {
    ...letter,
    about_id: about_id ?? null,
    recipient,
    subject: filled(subject).replace(/\s+/g, ' '),
    body: filled(body),
    attempts: 0,
    next_attempt_at: now,
    created_at: now,
    status: reachable ? 'waiting' : 'failed',
    error: reachable ? null : 'This person has no email address.',
    sealed_link: null,
    expires_at: null,
  };
}

export async function postMail(tx: Transaction, rows: Writable<Mail>[]): Promise<void> {
  await tx.insert(Mail, rows, 'ON CONFLICT DO NOTHING');
  await tx.sql(`NOTIFY ${MAIL_CHANNEL}`);
}

/** Only a warning is kept for someone without an address, so that admins see that it could not be given. */
export async function queueMail(tx: Transaction, letters: Letter[]): Promise<void> {
  if (letters.length === 0) return;
  const settings = await readMailSettings(tx);
  const found = await tx.sql<Addressee & { id: string }>(
    `SELECT id, email, display_name, (SELECT name FROM tenants) AS organization FROM users WHERE id = ANY ($1) AND state <> '${ERASED}'`,
    [letters.map(({ user_id }) => user_id)],
  );
  const people = new Map(found.map((person) => [person.id, person]));
  const rows = letters.flatMap((letter) => {
    const person = people.get(letter.user_id);
    const mail = person === undefined ? null : draftMail(settings, letter, person);
    return mail === null || (mail.status === 'failed' && !/warning|new_owner/.test(letter.kind)) ? [] : mail;
  });
  await postMail(tx, rows);
}
