import { Url } from '@tenure/platform/http';
import { failureOf } from '@tenure/platform/outbound';
import { isObject, type Attributes, type Json } from '@tenure/rules';
import type { ConnectorHost } from '../connector';
import { malformed, recordIn, recordsIn } from '../http/answers';
import { authorizerOf, HttpCredentials } from '../http/http-credentials';
import { refusalOf, RemoteApi, type Reply } from '../http/remote-api';
import { fieldOf, textOf } from './scim-attributes';

/** What targets answer to a filter that they do not have. */
const NO_SUCH_FILTER = [400, 403, 404, 405, 406, 409, 412, 413, 422, 500, 501];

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
    return resourcesIn(await this.get(path, { filter: equalTo(name, value), ...query }));
  }

  /** For a filter that not every target has. Null if this one refuses it. */
  async trySearch(path: string, name: string, value: string): Promise<{ status: number; found: Attributes[] | null }> {
    const { status, body } = await this.call('GET', path, {
      query: { filter: equalTo(name, value) },
      accept: NO_SUCH_FILTER,
    });
    const list = status < 400 && isObject(body) ? listIn(body) : null;
    return { status, found: Array.isArray(list) ? recordsIn(list) : null };
  }

  async *pages(path: string, query: Record<string, string> = {}): AsyncGenerator<Attributes[]> {
    const seen = new Set<string>();
    for (let startIndex = 1; ;) {
      const page = recordIn(await this.get(path, { startIndex: String(startIndex), count: '200', ...query }));
      const resources = resourcesIn(page);
      const total = Number(fieldOf(page, 'totalResults') ?? NaN);
      const fresh = resources.filter((resource) => !seen.has(textOf(resource, 'id')));
      for (const resource of fresh) seen.add(textOf(resource, 'id'));
      yield fresh;
      if (seen.size >= total) return;
      if (fresh.length === 0) throw malformed(`all ${total} that it counts, but ${seen.size}`);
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
      (config) => fieldOf(fieldOf(config, 'patch'), 'supported'),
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

function equalTo(name: string, value: string): string {
  return `${name} eq ${JSON.stringify(value)}`;
}

function listIn(body: Attributes): Json {
  return fieldOf(body, 'Resources') ?? (fieldOf(body, 'totalResults') === 0 ? [] : null);
}

function resourcesIn(body: unknown): Attributes[] {
  return recordsIn(listIn(recordIn(body)));
}
