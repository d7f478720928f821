import { SignJWT } from 'jose';
import { Choice, Secret, Text, Url } from '@tenure/platform/http';
import { derivedId, newId, SECOND } from '@tenure/platform/runtime';
import type { Attributes } from '@tenure/rules';
import type { ConnectorType } from '../connector';
import { fixedAuthorization, NO_AUTHORIZATION } from '../http/authorizers';
import { RemoteApi } from '../http/remote-api';
import type { DesiredAccount } from '../receiver';

const EVENTS = 'https://schemas.openid.net/secevent';
const OF_STATE = { enabled: 'account-enabled', disabled: 'account-disabled', deleted: 'account-purged' };

class SsfConfig {
  @Url({ description: "The receiver's push endpoint." }) endpoint_url!: string;
  @Text({ most: 2000 }) audience!: string;
  @Choice(['email', 'iss_sub'], { optional: true }) subject_format: 'email' | 'iss_sub' = 'email';
}

class SsfCredentials {
  @Secret({ optional: true, description: 'The whole value, such as "Bearer …".' }) authorization_header?: string;
}

export const ssfConnector: ConnectorType<SsfConfig, SsfCredentials> = {
  description: 'Shared Signals: signed events for a receiver',
  config: SsfConfig,
  credentials: SsfCredentials,
  mapping: () => ({ subject: '{{id}}' }),
  open({ endpoint_url, audience, subject_format }, { authorization_header }, host) {
    const api = new RemoteApi(
      host.line,
      endpoint_url,
      authorization_header === undefined ? NO_AUTHORIZATION : fixedAuthorization(authorization_header),
    );
    const push = async (account: DesiredAccount | null, type: string, event: Attributes): Promise<void> => {
      const { issuer: iss, key } = await host.signer();
      const email = subject_format === 'email' ? account?.user.email : null;
      const person =
        account &&
        (email ? { format: 'email', email } : { format: 'iss_sub', iss, sub: account.name ?? account.user.id });
      const text = await new SignJWT({
        sub_id: person ?? { format: 'opaque', id: host.connectorId },
        events: { [`${EVENTS}/${type}`]: event },
      })
        .setProtectedHeader({ alg: 'RS256', typ: 'secevent+jwt', kid: key.id })
        .setIssuer(iss)
        .setAudience(audience)
        .setIssuedAt()
        .setJti(
          account === null ? newId() : derivedId(host.connectorId, account.user.id, String(account.sequence), type),
        )
        .sign(key.privateKey);
      await api.call('POST', endpoint_url, {
        text,
        headers: { 'content-type': 'application/secevent+jwt' },
        repeatable: true,
      });
    };
    return {
      test: () => push(null, 'ssf/event-type/verification', {}),
      receiver: {
        async apply(account) {
          const { state, stateBefore } = account;
          if (state !== 'enabled' || stateBefore === 'disabled')
            await push(account, `risc/event-type/${OF_STATE[state]}`, {});
        },
        endSessions: (account) =>
          push(account, 'caep/event-type/session-revoked', {
            event_timestamp: Math.floor(Date.now() / SECOND),
            initiating_entity: 'policy',
            reason_admin: { en: account.hasLeft ? 'The person has left.' : 'Their access has ended or is paused.' },
          }),
      },
    };
  },
};
