import { Column, Entity } from 'typeorm';
import { Optional, Transaction } from '@tenure/platform/database';
import { Resource, ResourceRow, type Fields } from '@tenure/platform/event-store';
import { derivedId, isoTime, unique, type Instant } from '@tenure/platform/runtime';

export interface Template {
  enabled: boolean;
  subject: string;
  body: string;
}

/** Each may use {{name}}, {{organization}} and {{url}}, and the values that its own text has. */
const USUAL = {
  invitation: [
    'You are invited to Tenure at {{organization}}',
    'Choose your password with the link below. It works once, until {{time}}.',
  ],
  password_reset: [
    'Reset your password at {{organization}}',
    'Choose a new password with the link below. It works once, until {{time}}. If you did not ask for it, do nothing.',
  ],
  magic_link: [
    'Sign in at {{organization}}',
    'Sign in with the link below. It works once, until {{time}}. If you did not ask for it, do nothing.',
  ],
  signup: [
    'Confirm your address at {{organization}}',
    'Finish registering with the link below. It works once, until {{time}}. If you did not ask for it, do nothing.',
  ],
  deactivated: [
    'Your access at {{organization}} has ended',
    'Your accounts at {{organization}} were deactivated on {{time}}. If you did not expect that, please tell your manager or IT.',
  ],
  welcome_back: ['Welcome back to {{organization}}', 'Your accounts at {{organization}} are active again.'],
  inactivity_warning: [
    'Your access at {{organization}} is about to end',
    'You have not used your accounts at {{organization}} for a long time, so they will be deactivated on {{time}}.\n\nTo keep them, sign in before then.',
  ],
  deletion_warning: [
    '{{organization}} will delete your data in 30 days',
    'What {{organization}} keeps about you in its identity system will be erased on {{time}}. If you want a copy, please ask before then.',
  ],
  manager_notice: [
    '{{person}} has left {{organization}}',
    'The accounts of {{person}}, who reported to you, were deactivated on {{time}}.',
  ],
  new_owner: [
    'You have taken over from someone who left {{organization}}',
    'Their owner has left, so you now own:\n\n{{items}}',
  ],
  task: [
    'Accounts in {{application}} need changing',
    'Please make the changes that your tasks at {{url}} list, and confirm them there.',
  ],
  approval_needed: ['{{person}} asks for {{item}}', 'Please approve or reject this request by {{time}} at {{url}}'],
  approval_reminder: [
    '{{person}} is still waiting for {{item}}',
    'This request expires on {{time}} unless you decide it at {{url}}',
  ],
  request_decided: [
    'Your request for {{item}}: {{status}}',
    'The request for {{item}} has ended as {{status}}. There is more at {{url}}',
  ],
  review_needed: [
    'Access to review: {{campaign}}',
    'Please certify or revoke what waits for you at {{url}} by {{time}}.',
  ],
  review_reminder: [
    'Your review is due: {{campaign}}',
    'Some access still waits for your decision at {{url}}, until {{time}}.',
  ],
  alert: ['Tenure needs you at {{organization}}', '{{message}}\n\n{{url}}'],
  summary: ['Joiners and leavers at {{organization}}', 'Since {{time}}:\n\n{{items}}\n\n{{url}}'],
} satisfies Record<string, [subject: string, text: string]>;

export type MailKind = keyof typeof USUAL;
export const MAIL_KINDS = Object.keys(USUAL) as MailKind[];

@Entity('mail_settings')
export class MailSettings extends ResourceRow {
  @Optional('text') from_name!: string | null;
  @Optional('text') reply_to!: string | null;
  @Optional('text') logo_url!: string | null;
  @Optional('text') color!: string | null;
  @Optional('text') footer!: string | null;
  /** Null for no summary. */
  @Optional('integer') summary_interval_days!: number | null;
  /** What the tenant has changed, by kind. */
  @Column('jsonb') templates!: Partial<Record<MailKind, Partial<Template>>>;
}

export const mailSettings = new Resource({ name: 'mail-settings', table: MailSettings });

export function mailSettingsId({ tenantId }: Pick<Transaction, 'tenantId'>): string {
  return derivedId('mail-settings', tenantId);
}

export async function readMailSettings(tx: Transaction): Promise<Fields<MailSettings>> {
  const usual = {
    from_name: null,
    reply_to: null,
    logo_url: null,
    color: null,
    footer: null,
    summary_interval_days: 7,
    templates: {},
  };
  const { id, tenant_id, created_at, updated_at, ...stored } = {
    ...new MailSettings(),
    ...usual,
    ...(await mailSettings.find(tx, mailSettingsId(tx))),
  };
  return stored;
}

export function templateOf({ templates }: Fields<MailSettings>, kind: MailKind): Template {
  const [subject, text] = USUAL[kind];
  return { enabled: true, subject, body: `Hello {{name}},\n\n${text}\n`, ...templates[kind] };
}

export function placeholdersIn(text: string): string[] {
  return [...text.matchAll(/\{\{([^{}]*)\}\}/g)].map(([, name = '']) => name.trim());
}

export function placeholdersOf(kind: MailKind): string[] {
  return unique(['name', 'organization', 'url', ...placeholdersIn(USUAL[kind].join())]);
}

export function timeInMail(instant: Instant): string {
  return `${isoTime(instant).slice(0, 16).replace('T', ' ')} UTC`;
}
