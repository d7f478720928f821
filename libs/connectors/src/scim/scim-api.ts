import { Url } from '@tenure/platform/http';
import { valueAt, type Attributes } from '@tenure/rules';
import type { ConnectorHost } from '../connector';
import { malformed, recordIn, recordsIn, textIn } from '../http/answers';
import { authorizerOf, HttpCredentials } from '../http/http-credentials';
import { refusalOf, RemoteApi, type Reply } from '../http/remote-api';

export const SCIM_CORE = 'urn:ietf:params:scim:schemas:core:2.0';

export class ScimConfig {
  @Url({ description: 'Under which /Users and /Groups are.' }) base_url!: string;
}

export class ScimApi extends RemoteApi {
  private described: Promise<unknown> | null = null;

  constructor(
    { base_url }: ScimConfig,
    credentials: HttpCredentials,
    private readonly host: ConnectorHost,
  ) {
    super(host.line, base_url, authorizerOf(credentials, host.line), 'application/scim+json');
  }

  async search(path: string, name: string, value: string, query: Record<string, string> = {}): Promise<Attributes[]> {
    return resourcesIn(await this.get(path, { filter: `${name} eq ${JSON.stringify(value)}`, ...query }));
  }

  async *pages(path: string, query: Record<string, string> = {}): AsyncGenerator<Attributes[]> {
    const seen = new Set<string>();
    for (let startIndex = 1; ;) {
      const page = recordIn(await this.get(path, { startIndex: String(startIndex), count: '200', ...query }));
      const resources = resourcesIn(page);
      const fresh = resources.filter((resource) => !seen.has(textIn(resource, 'id')));
      for (const resource of fresh) seen.add(textIn(resource, 'id'));
      yield fresh;
      if (seen.size >= Number(page.totalResults)) return;
      if (fresh.length === 0) throw malformed(`all ${Number(page.totalResults)} that it counts, but ${seen.size}`);
      startIndex += resources.length;
    }
  }

  /** False if the target has no PATCH, so that the caller has to PUT. */
  async patch(
    path: string,
    Operations: Attributes[],
    isDone: (reply: Reply) => boolean = () => false,
  ): Promise<boolean> {
    const { notes } = this.host;
    await (this.described ??= this.describe());
    if (notes.noPatch) return false;
    const body = { schemas: ['urn:ietf:params:scim:api:messages:2.0:PatchOp'], Operations };
    const reply = await this.call('PATCH', path, { body, accept: [400, 404, 405, 409, 501] });
    if (reply.status === 405 || reply.status === 501) return !(notes.noPatch = true);
    if (reply.status >= 400 && !isDone(reply)) throw refusalOf('PATCH', reply);
    return true;
  }

  private async describe(): Promise<void> {
    const config = await this.find('/ServiceProviderConfig').catch(() => null);
    const supported = valueAt(config, ['patch', 'supported']);
    if (supported === false) this.host.notes.noPatch = true;
  }
}

function resourcesIn(body: unknown): Attributes[] {
  const { Resources, totalResults } = recordIn(body);
  return recordsIn(Resources ?? (totalResults === 0 ? [] : null));
}
