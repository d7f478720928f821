import { Secret, Text } from '@tenure/platform/http';
import { failureOf, RemoteError } from '@tenure/platform/outbound';
import { messageOf, SECOND } from '@tenure/platform/runtime';
import type { Line } from '../line';
import { recordIn, textIn } from './answers';
import { RemoteApi, type Authorizer } from './remote-api';

export const NO_AUTHORIZATION: Authorizer = { headers: () => ({}) };

export function fixedAuthorization(authorization: string): Authorizer {
  return { headers: () => ({ authorization }) };
}

export class ClientCredentials {
  @Text() client_id!: string;
  @Secret() client_secret!: string;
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
    const { client_id, client_secret, scope } = this.form;
    const text = new URLSearchParams({
      grant_type: 'client_credentials',
      client_id,
      client_secret,
      ...(scope && { scope }),
    }).toString();
    try {
      const headers = { 'content-type': 'application/x-www-form-urlencoded' };
      const { body } = await new RemoteApi(this.line, this.tokenUrl, NO_AUTHORIZATION).call('POST', this.tokenUrl, {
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
