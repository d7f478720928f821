import { setTimeout as pause } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { emailKey } from '@tenure/lifecycle/contract';
import { Database, Transaction } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import { forbidden, invalid, SYSTEM_ACTOR } from '@tenure/platform/runtime';
import { countAttempt } from '../passwords/attempts';
import { addressId, PasswordRow } from '../passwords/password';
import { policyFor } from '../policy/ip-lists';
import { roleOf } from '../roles/roles';
import type { Device } from '../sessions/session';
import { admitsDomain, offersLinks } from './link';
import { sendLink, type Recipient } from './send-link';

/** Longer than sending takes, so that the time gives no hint whether there is an account. */
const ANSWER_AFTER = 200;

const SWITCHED_OFF = { password_reset: 'password resets', magic_link: 'magic links', signup: 'self-registration' };
export type RequestedKind = keyof typeof SWITCHED_OFF;

async function recipientOf(tx: Transaction, kind: RequestedKind, email: string): Promise<Recipient | null> {
  const [user] = await tx.sql<Recipient & { id: string; allowed: boolean }>(
    `SELECT id, email, display_name, signs_in_since IS NOT NULL AND type = 'person' AS allowed FROM users WHERE email_key = $1`,
    [emailKey(email)],
  );
  if (kind === 'signup') return user === undefined ? { id: null, email, display_name: null } : null;
  if (!user?.allowed) return null;
  const password = await tx.find(PasswordRow, user.id);
  // A first password would take someone round their provider's sign-in.
  if (kind === 'password_reset' && password === undefined) return null;
  // A feed or a narrow key can change an admin's address, and must not become that admin by it.
  return password?.address_id === addressId(email) || (await roleOf(tx, user.id)) === 'member' ? user : null;
}

/** Links that anyone may ask for. The answer is the same whether or not one goes out. */
@Injectable()
export class LinkRequests {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
  ) {}

  async request(kind: RequestedKind, tenantId: string, email: string, { ip }: Device): Promise<void> {
    const policy = await this.database.read(tenantId, (tx) => policyFor(tx, ip));
    if (!offersLinks(policy, kind))
      throw forbidden(`${kind}_disabled`, `This tenant does not offer ${SWITCHED_OFF[kind]}.`);
    if (kind === 'signup' && !admitsDomain(policy, email))
      throw invalid('email', 'is not at a domain that may register');
    await countAttempt(this.database, tenantId, { purpose: 'mail', account: emailKey(email), address: String(ip) });
    await Promise.all([
      pause(ANSWER_AFTER),
      this.database.write(tenantId, async (tx) => {
        const recipient = await recipientOf(tx, kind, email);
        if (recipient !== null) await sendLink({ tx, journal: this.journal, actor: SYSTEM_ACTOR }, kind, recipient);
      }),
    ]);
  }
}
