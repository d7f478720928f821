import { Injectable } from '@nestjs/common';
import * as oidc from 'openid-client';
import { emailKey } from '@tenure/lifecycle/contract';
import { Database, Transaction } from '@tenure/platform/database';
import { Journal, readSecret, recordNotes } from '@tenure/platform/event-store';
import { textProblem } from '@tenure/platform/http';
import { Outbound } from '@tenure/platform/outbound';
import {
  derivedId,
  messageOf,
  notFound,
  present,
  SYSTEM_ACTOR,
  unauthenticated,
  type Instant,
} from '@tenure/platform/runtime';
import { addressId, PasswordRow } from '../passwords/password';
import { RoleAddress } from '../roles/role-address';
import { roleOf } from '../roles/roles';
import type { Device, Tokens } from '../sessions/session';
import { startSession } from '../sessions/start-session';
import { OidcLink, OidcProvider, oidcProviders, providerId } from './oidc.resource';

/** What the browser carries, sealed, from the start of a sign-in to its end. */
export interface Flow {
  tenantId: string;
  verifier: string;
  state: string;
  nonce: string;
  startedAt: Instant;
}

function refused(why: string): Error {
  return unauthenticated(`Single sign-on failed. ${why}`, 'sso_failed');
}

@Injectable()
export class SingleSignOn {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
    private readonly outbound: Outbound,
  ) {}

  async start(tenantId: string, redirect_uri: string): Promise<{ url: URL; flow: Flow }> {
    const { configuration } = await this.provider(tenantId);
    const flow = {
      tenantId,
      verifier: oidc.randomPKCECodeVerifier(),
      state: oidc.randomState(),
      nonce: oidc.randomNonce(),
      startedAt: Date.now(),
    };
    const { state, nonce } = flow;
    const code_challenge = await oidc.calculatePKCECodeChallenge(flow.verifier);
    return {
      flow,
      url: oidc.buildAuthorizationUrl(configuration, {
        redirect_uri,
        scope: 'openid email',
        state,
        nonce,
        code_challenge,
        code_challenge_method: 'S256',
      }),
    };
  }

  async finish({ tenantId, verifier, state, nonce }: Flow, callback: URL, device: Device): Promise<Tokens> {
    const { provider, configuration } = await this.provider(tenantId);
    const granted = await oidc
      .authorizationCodeGrant(configuration, callback, {
        pkceCodeVerifier: verifier,
        expectedState: state,
        expectedNonce: nonce,
        idTokenExpected: true,
      })
      .catch((error: unknown) => Promise.reject(refused(messageOf(error))));
    const claims = present(granted.claims(), "the ID token's claims");
    const tokens = await this.database.write(tenantId, async (tx) => {
      const since = Date.now();
      const userId = await userFor(tx, provider, claims);
      if (userId !== null) return startSession(tx, this.journal, userId, 'oidc', device, since);
      await recordNotes(tx, this.journal, [
        { action: 'sign-in.failed', actor: SYSTEM_ACTOR, subjectId: null, details: { method: 'oidc' } },
      ]);
      return null;
    });
    if (tokens === null) throw refused('Nobody who may sign in to Tenure has that account.');
    return tokens;
  }

  private async provider(tenantId: string): Promise<{ provider: OidcProvider; configuration: oidc.Configuration }> {
    const id = providerId(tenantId);
    const { provider, secret } = await this.database.read(tenantId, async (tx) => ({
      provider: await oidcProviders.find(tx, id),
      secret: await readSecret(tx, this.journal.keyring, id),
    }));
    if (!provider?.enabled) throw notFound('single sign-on for this tenant');
    const fetch: oidc.CustomFetch = async (url, { method, headers, body }) => {
      const {
        status,
        text,
        headers: given,
      } = await this.outbound.request({
        method,
        url: new URL(url),
        headers,
        body: body instanceof URLSearchParams ? body.toString() : undefined,
      });
      return new Response(text || null, { status, headers: { 'content-type': String(given['content-type']) } });
    };
    const execute = [
      oidc.enableNonRepudiationChecks,
      // eslint-disable-next-line @typescript-eslint/no-deprecated -- It is marked so only to stand out. The admin has named an http:// issuer.
      ...(provider.issuer.startsWith('http:') ? [oidc.allowInsecureRequests] : []),
    ];
    const configuration = await oidc
      .discovery(new URL(provider.issuer), provider.client_id, secret as string, undefined, {
        execute,
        [oidc.customFetch]: fetch,
      })
      .catch((error: unknown) =>
        Promise.reject(
          refused(
            `The provider could not be reached: ${messageOf(error instanceof Error ? (error.cause ?? error) : error)}`,
          ),
        ),
      );
    return { provider, configuration };
  }
}

/** A second subject with the same address is someone else, to whom that address has passed. */
async function userFor(
  tx: Transaction,
  { issuer, trust_email }: OidcProvider,
  { sub, email, email_verified }: oidc.IDToken,
): Promise<string | null> {
  const id = derivedId(issuer, sub);
  const address =
    textProblem(email, 1, 254) === null && (email_verified === true || trust_email) ? emailKey(email as string) : null;
  const linked = (await tx.find(OidcLink, id))?.user_id;
  const [user] = await tx.sql<{ id: string }>(
    `SELECT id FROM users WHERE signs_in_since IS NOT NULL AND type = 'person' AND (id = $1 OR $1 IS NULL AND email_key = $2
       AND NOT EXISTS (SELECT FROM oidc_links WHERE user_id = users.id AND issuer = $3))`,
    [linked ?? null, address, issuer],
  );
  if (user === undefined) return null;
  if (linked === undefined && (await roleOf(tx, user.id)) !== 'member') {
    const known = [await tx.find(RoleAddress, user.id), await tx.find(PasswordRow, user.id)];
    if (!known.some((row) => row?.address_id === addressId(String(address))))
      throw refused(
        'Your address has changed since you were given your role. Ask an admin to give you the role again.',
      );
  }
  await tx.insert(OidcLink, [{ id, user_id: user.id, issuer }], 'ON CONFLICT DO NOTHING');
  return user.id;
}
