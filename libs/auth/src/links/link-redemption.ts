import { Injectable } from '@nestjs/common';
import { sendCommand } from '@tenure/lifecycle/contract';
import { Bus } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import { derivedId, DomainError } from '@tenure/platform/runtime';
import { adoptMail, linkId, makersOf } from '@tenure/provisioning/contract';
import { hashSecret } from '../api-keys/api-key';
import { countAttempt } from '../passwords/attempts';
import { lockCredentials } from '../passwords/password';
import { hashPassword } from '../passwords/password-hash';
import { keepPassword, PasswordStore } from '../passwords/password-store';
import type { Device, Tokens } from '../sessions/session';
import { startSession } from '../sessions/start-session';
import { invalidLink, SignInLink, workingLink, type LinkKind } from './link';

export interface Redemption {
  token: string;
  password?: string;
  display_name?: string;
}

@Injectable()
export class LinkRedemption {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
    private readonly bus: Bus,
    private readonly passwords: PasswordStore,
  ) {}

  /** A password that is refused leaves the link as it was. */
  async redeem(kind: LinkKind, { token, password, display_name }: Redemption, device: Device): Promise<Tokens> {
    const hash = hashSecret(token);
    const [found] = await this.database.worker.sql<SignInLink>('SELECT tenant_id FROM sign_in_links WHERE hash = $1', [
      hash,
    ]);
    if (found === undefined) throw invalidLink();
    const link = await this.database.read(found.tenant_id, (tx) => workingLink(tx, hash, kind, device.ip));
    const passwordHash = password === undefined ? null : await this.acceptPassword(link, password);
    const userId = link.user_id ?? (await this.register(link, display_name));

    return this.database.write(link.tenant_id, async (tx) => {
      const since = Date.now();
      await lockCredentials(tx, userId);
      // Of those who come with one link at once, only the first still finds it.
      await workingLink(tx, hash, kind, device.ip);
      await tx.deleteAll(SignInLink, 'hash', [hash]);
      if (link.user_id === null) {
        await tx.sql('DELETE FROM sign_in_links WHERE user_id IS NULL AND lower(email) = lower($1)', [link.email]);
        await adoptMail(tx, userId, link.email);
      }
      const actor = { type: 'user', id: userId } as const;
      if (passwordHash !== null) await keepPassword({ tx, journal: this.journal, actor }, userId, passwordHash, null);
      // A chosen password is the person's own. Without one, the session rests on the link alone.
      const makers = passwordHash === null ? await makersOf(tx, linkId(link)) : [];
      return startSession(tx, this.journal, userId, kind, device, since, makers);
    });
  }

  private async acceptPassword({ tenant_id, user_id, hash }: SignInLink, password: string): Promise<string> {
    await this.passwords.checkRules(tenant_id, null, password);
    // The history tells whoever has the link which passwords have been used.
    await countAttempt(this.database, tenant_id, { purpose: 'new password', account: hash, address: hash });
    await this.passwords.checkRules(tenant_id, user_id, password);
    return hashPassword(password);
  }

  /** The link names the request, so that trying again after a failure finds the person whom it has made. */
  private async register({ tenant_id: tenantId, hash, email }: SignInLink, displayName?: string): Promise<string> {
    const context = {
      tenantId,
      actor: { type: 'system', id: 'self-registration' },
      requestId: derivedId('signup', hash),
    } as const;
    const profile = { email, ...(displayName !== undefined && { displayName }) };
    try {
      return (await sendCommand(this.bus, context, { type: 'create', profile })).identityId;
    } catch (error) {
      // The address has become someone's since the link was sent.
      throw error instanceof DomainError && error.kind === 'conflict' ? invalidLink() : error;
    }
  }
}
