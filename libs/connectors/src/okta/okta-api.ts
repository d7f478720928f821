import { Secret, Url } from '@tenure/platform/http';
import type { Attributes } from '@tenure/rules';
import { linkedPages } from '../http/answers';
import { fixedAuthorization } from '../http/authorizers';
import { RemoteApi } from '../http/remote-api';
import type { Line } from '../line';

export class OktaConfig {
  @Url({ description: 'Such as https://your-org.okta.com.' }) base_url!: string;
}

export class OktaCredentials {
  @Secret({ description: 'An API token.' }) token!: string;
}

export const OKTA_DISABLED = ['SUSPENDED', 'DEPROVISIONED'];

export class OktaApi extends RemoteApi {
  constructor({ base_url }: OktaConfig, { token }: OktaCredentials, line: Line) {
    super(line, `${base_url.replace(/\/*(api\/v1\/?)?$/, '')}/api/v1`, fixedAuthorization(`SSWS ${token}`));
  }

  async *pages(path: string, query: Record<string, string> = {}): AsyncGenerator<Attributes[]> {
    yield* linkedPages(this, path, { limit: '200', ...query });
  }

  /**
   * A plain list leaves out the deprovisioned. They come first, so that someone who is reactivated between the two
   * lists is in both rather than in neither.
   */
  async *allUsers(): AsyncGenerator<Attributes[]> {
    yield* this.pages('/users', { filter: 'status eq "DEPROVISIONED"' });
    yield* this.pages('/users');
  }
}
