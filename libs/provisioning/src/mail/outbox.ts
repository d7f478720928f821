import { decisions, type RecordedDecision } from '@tenure/lifecycle/contract';
import { Optional, TenantRow, type Writable } from '@tenure/platform/database';
import { projection } from '@tenure/platform/event-store';
import { derivedId, isoTime } from '@tenure/platform/runtime';
import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

export const MAIL_CHANNEL = 'tenure_mail';
export const MAIL_STATUSES = ['waiting', 'sent', 'failed'] as const;

@Entity('mail_outbox')
@Index('mail_outbox_waiting', ['next_attempt_at'], { where: `status = 'waiting'` })
export class Mail extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid') user_id!: string;
  @Column('text') kind!: 'inactivity_warning';
  @Optional('text') recipient!: string | null;
  @Column('text') subject!: string;
  @Column('text') body!: string;
  @Column('text') status!: (typeof MAIL_STATUSES)[number];
  @Optional('text') error!: string | null;
  @Column('integer') attempts!: number;
  @Column('timestamptz') next_attempt_at!: string;
  @Column('timestamptz') created_at!: string;
}

function warningIn(
  { streamId, recordedAt, data: { schedule }, personal }: RecordedDecision,
  organisation: string,
): Writable<Mail>[] {
  if (schedule?.origin !== 'inactivity' || personal === null) return [];
  const { email, displayName } = personal.profile;
  const deadline = `${isoTime(schedule.at).slice(0, 16).replace('T', ' ')} UTC`;
  return [
    {
      // A deadline that is put off is announced again.
      id: derivedId(schedule.id, deadline),
      user_id: streamId,
      kind: 'inactivity_warning',
      recipient: email,
      subject: `Your access at ${organisation} is about to end`,
      body:
        `Hello${displayName === null ? '' : ` ${displayName}`},\n\n` +
        `You have not used your accounts at ${organisation} for a long time, so they will be deactivated on ${deadline}.\n\n` +
        'To keep them, sign in before then.\n',
      status: email === null ? 'failed' : 'waiting',
      error: email === null ? 'This person has no email address.' : null,
      attempts: 0,
      next_attempt_at: recordedAt,
      created_at: recordedAt,
    },
  ];
}

/** The outbox is a record of what was sent, so it lists no table and a rebuild leaves it alone. */
export const mailProjection = projection({
  name: 'mail',
  kind: decisions,
  types: ['identity.transition-scheduled'],
  runs: 'bus',
  needsPersonal: true,
  tables: [],
  async apply(tx, events) {
    const [tenant] = await tx.sql<{ name: string }>('SELECT name FROM tenants');
    await tx.insert(
      Mail,
      events.flatMap((event) => warningIn(event, tenant?.name ?? '')),
      'ON CONFLICT DO NOTHING',
    );
    await tx.sql(`NOTIFY ${MAIL_CHANNEL}`);
  },
});
