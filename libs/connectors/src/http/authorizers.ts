import { Choice, Secret, Text } from '@tenure/platform/http';
import { failureOf, RemoteError } from '@tenure/platform/outbound';
import { messageOf, SECOND } from '@tenure/platform/runtime';
import type { Line } from '../line';
import { recordIn, textIn } from './answers';
import { RemoteApi, type Authorizer } from './remote-api';

export const NO_AUTHORIZATION: Authorizer = { headers: () => ({}) };

export function fixedAuthorization(authorization: string): Authorizer {
  return { headers: () => ({ authorization }) };
}

export function basicAuthorization(username: string, password: string): Authorizer {
  return fixedAuthorization(`Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`);
}

export function ClientAuthentication(): PropertyDecorator {
  return Choice(['body', 'basic'], {
    optional: true,
    description: "Where the client's secret is sent: in the request's body, which is the default, or by HTTP Basic.",
  });
}

export class ClientCredentials {
  @Text() client_id!: string;
  @Secret() client_secret!: string;
  @ClientAuthentication() client_authentication?: 'body' | 'basic';
}

function formEncoded(text: string): string {
  return new URLSearchParams({ text }).toString().slice('text='.length);
}

/** OAuth's client credentials grant. Calls that need a token at the same time share one request for it. */
export class OAuthClient implements Authorizer {
  private token: Promise<string> | null = null;
  private goodUntil = Infinity;

  constructor(
    private readonly line: Line,
    private readonly tokenUrl: string,
    private readonly form: ClientCredentials & { scope?: string },
  ) {}

  async headers(): Promise<Record<string, string>> {
    if (Date.now() > this.goodUntil) this.renew();
    return { authorization: `Bearer ${await (this.token ??= this.fetchToken())}` };
  }

  renew(): void {
    [this.token, this.goodUntil] = [null, Infinity];
  }

  private async fetchToken(): Promise<string> {
    const { client_id, client_secret, client_authentication, scope } = this.form;
    const isBasic = client_authentication === 'basic';
    const text = new URLSearchParams({
      grant_type: 'client_credentials',
      ...(!isBasic && { client_id, client_secret }),
      ...(scope && { scope }),
    }).toString();
    const client: Authorizer = {
      // RFC 6749, section 2.3.1, has both parts form-encoded before they are joined.
      ...(isBasic ? basicAuthorization(formEncoded(client_id), formEncoded(client_secret)) : NO_AUTHORIZATION),
      secrets: [formEncoded(client_secret), client_secret],
    };
    try {
      const headers = { 'content-type': 'application/x-www-form-urlencoded' };
      const { body } = await new RemoteApi(this.line, this.tokenUrl, client).call('POST', this.tokenUrl, {
        text,
        headers,
        repeatable: true,
      });
      this.goodUntil = Date.now() + 0.9 * (Number(recordIn(body).expires_in) || 300) * SECOND;
      return textIn(body, 'access_token');
    } catch (error) {
      this.renew();
      const { retryAfter, permanent } = failureOf(error);
      throw new RemoteError(`No access token was issued. ${messageOf(error)}`, { retryAfter, permanent });
    }
  }
}
