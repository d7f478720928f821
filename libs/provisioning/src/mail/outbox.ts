import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Optional, TenantRow, type Transaction, type Writable } from '@tenure/platform/database';

export const MAIL_CHANNEL = 'tenure_mail';
export const MAIL_STATUSES = ['waiting', 'sent', 'failed'] as const;

@Entity('mail_outbox')
@Index('mail_outbox_waiting', ['next_attempt_at'], { where: `status = 'waiting'` })
export class Mail extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid') user_id!: string;
  @Column('text') kind!: 'inactivity_warning' | 'new_owner' | 'task';
  @Optional('text') recipient!: string | null;
  @Column('text') subject!: string;
  @Column('text') body!: string;
  @Column('text') status!: (typeof MAIL_STATUSES)[number];
  @Optional('text') error!: string | null;
  @Column('integer') attempts!: number;
  @Column('timestamptz') next_attempt_at!: string;
  @Column('timestamptz') created_at!: string;
}

/** A mail whose id is known already is not queued again. */
export type Letter = Pick<Mail, 'id' | 'user_id' | 'kind' | 'recipient' | 'subject' | 'created_at'> & {
  name: string | null;
  text: string;
};

export async function queueMail(tx: Transaction, letters: Letter[]): Promise<void> {
  if (letters.length === 0) return;
  const rows = letters.map(({ name, text, ...letter }): Writable<Mail> => ({
    ...letter,
    body: `Hello${name === null ? '' : ` ${name}`},\n\n${text}\n`,
    status: letter.recipient === null ? 'failed' : 'waiting',
    error: letter.recipient === null ? 'This person has no email address.' : null,
    attempts: 0,
    next_attempt_at: letter.created_at,
  }));
  await tx.insert(Mail, rows, 'ON CONFLICT DO NOTHING');
  await tx.sql(`NOTIFY ${MAIL_CHANNEL}`);
}
