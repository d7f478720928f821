import { Decimal, Text, Url } from '@tenure/platform/http';
import type { Attributes } from '@tenure/rules';
import { FollowedLinks, malformed, recordIn, recordsIn } from '../http/answers';
import { ClientCredentials, OAuthClient } from '../http/authorizers';
import { RemoteApi, segments } from '../http/remote-api';
import type { Line } from '../line';

export const REPLICATION_SECONDS = 10;

export class EntraConfig {
  @Text({ description: "The directory's id, or one of its domains." }) directory_id!: string;
  @Url({ optional: true, description: 'For a national cloud.' }) base_url: string = 'https://graph.microsoft.com';
  @Url({ optional: true, description: 'For a national cloud.' }) login_url: string =
    'https://login.microsoftonline.com';
  @Decimal(0, 600, {
    optional: true,
    description: `For how long after a connector's write Graph may give the old answer. It is ${REPLICATION_SECONDS} unless set.`,
  })
  replication_seconds?: number;
}

export class GraphApi extends RemoteApi {
  readonly root: string;

  constructor({ directory_id, base_url, login_url }: EntraConfig, credentials: ClientCredentials, line: Line) {
    const { origin } = new URL(base_url);
    const tokenUrl = new URL(segments`/${directory_id}/oauth2/v2.0/token`, login_url).href;
    super(line, `${origin}/v1.0`, new OAuthClient(line, tokenUrl, { ...credentials, scope: `${origin}/.default` }));
    this.root = `${origin}/v1.0`;
  }

  /** @returns the last page, which for a delta has the link to go on from */
  async *pages(path: string, query?: Record<string, string>): AsyncGenerator<Attributes[], Attributes> {
    const followed = new FollowedLinks();
    for (let page = recordIn(await this.get(path, query)); ;) {
      yield recordsIn(page.value);
      const next = page['@odata.nextLink'];
      if (typeof next !== 'string') return page;
      page = recordIn(await this.get(followed.once(next)));
    }
  }
}

export function isEnabledInEntra({ accountEnabled }: Attributes): boolean {
  if (typeof accountEnabled !== 'boolean') throw malformed('accountEnabled. Does the application have User.Read.All?');
  return accountEnabled;
}

export function quoted(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** For `mailNickname`, which every new user and group needs. */
export function nickname(text: string): string {
  return text.replace(/@.*|[^\w-]/g, '').slice(0, 64) || 'tenure';
}
