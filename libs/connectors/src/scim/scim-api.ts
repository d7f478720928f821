import { Url } from '@tenure/platform/http';
import { failureOf } from '@tenure/platform/outbound';
import { valueAt, type Attributes, type Json } from '@tenure/rules';
import type { ConnectorHost } from '../connector';
import { malformed, recordIn, recordsIn, textIn } from '../http/answers';
import { authorizerOf, HttpCredentials } from '../http/http-credentials';
import { refusalOf, RemoteApi, type Reply } from '../http/remote-api';

export const SCIM_CORE = 'urn:ietf:params:scim:schemas:core:2.0';

export class ScimConfig {
  @Url({ description: 'Under which /Users and /Groups are.' }) base_url!: string;
}

interface OtherWay {
  put: () => Promise<unknown>;
  /** Whether all that a PUT replaces can be read first. */
  putIsSafe: boolean;
  /** Whether a refusal means that it is so already. */
  isDone?: (reply: Reply) => boolean;
}

export class ScimApi extends RemoteApi {
  private declaresPatch: Promise<Json> | null = null;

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

  /** By PATCH, or by PUT where there is none. Not every target says so plainly: some answer a PATCH with 404 or 400. */
  async change(
    path: string,
    Operations: Attributes[],
    { put, putIsSafe, isDone = (): boolean => false }: OtherWay,
  ): Promise<void> {
    const patches = (this.host.notes.patches ??= {});
    const [, kind = ''] = path.split('/');
    const declared = await (this.declaresPatch ??= this.find('/ServiceProviderConfig').then(
      (config) => valueAt(config, ['patch', 'supported']),
      () => null,
    ));
    if ((patches[kind] ?? declared) !== false) {
      const body = { schemas: ['urn:ietf:params:scim:api:messages:2.0:PatchOp'], Operations };
      const reply = await this.call('PATCH', path, { body, accept: [400, 404, 405, 409, 501] });
      const { status } = reply;
      const worksElsewhere = (patches[kind] ?? declared) === true;
      if (status < 400) patches[kind] = true;
      if (status < 400 || (isDone(reply) && (status !== 404 || worksElsewhere))) return;
      if (status === 405 || status === 501) patches[kind] = false;
      else if (status === 409 || (worksElsewhere && !putIsSafe)) throw refusalOf('PATCH', reply);
      else {
        await put().catch(() => Promise.reject(refusalOf('PATCH', reply)));
        return;
      }
    }
    await put().catch((error: unknown) => {
      if ([405, 501].includes(failureOf(error).status ?? 0)) patches[kind] = true;
      throw error;
    });
  }
}

function resourcesIn(body: unknown): Attributes[] {
  const { Resources, totalResults } = recordIn(body);
  return recordsIn(Resources ?? (totalResults === 0 ? [] : null));
}
