import escapeHtml from 'escape-html';
import type { SendMailOptions } from 'nodemailer';
import type { Fields } from '@tenure/platform/event-store';
import { present, Settings } from '@tenure/platform/runtime';
import { spellOut } from './fill';
import { Mail } from './outbox';
import { MailSettings } from './templates';

/** All that people wrote is text here: nodemailer encodes the headers, and the HTML is escaped. */
export function compose(
  { recipient, subject, body }: Mail,
  brand: Fields<MailSettings>,
  { mailFrom, ownUrl }: Settings,
): SendMailOptions {
  const { from_name, reply_to, logo_url, color, footer } = brand;
  const text = spellOut(body, ownUrl);
  const html = [
    `<div style="font-family:sans-serif;max-width:36em;border-top:4px solid ${color ?? '#3b5bdb'};padding-top:1em">`,
    logo_url === null ? '' : `<img src="${escapeHtml(logo_url)}" alt="" height="40">`,
    `<p style="white-space:pre-wrap">${escapeHtml(text)}</p>`,
    footer === null ? '' : `<p style="color:#666;white-space:pre-wrap">${escapeHtml(footer)}</p>`,
    '</div>',
  ];
  return {
    from: from_name === null ? mailFrom : { name: from_name, address: mailFrom.replace(/^.*<|>$/g, '') },
    to: { name: '', address: present(recipient, 'the recipient') },
    replyTo: reply_to ?? undefined,
    subject: spellOut(subject, ownUrl),
    text: footer === null ? text : `${text}\n${footer}\n`,
    html: html.join(''),
  };
}
