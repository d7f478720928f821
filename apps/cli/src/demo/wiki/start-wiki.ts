import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { messageOf } from '@tenure/platform/runtime';
import type { DataDirectory } from '../../local/data-directory';
import { answer, refusal, type Reply, type WikiContent } from './scim-wiki';
import { wikiHistory } from './wiki-history';

export interface RunningWiki {
  url: string;
  readonly token: string;
  /** Puts the accounts back as the sample has them, under a new token, which shuts out an earlier sample company. */
  reset(): void;
}

interface KeptWiki extends WikiContent {
  port: number;
  token: string;
}

const FILE = 'demo-wiki.json';

function freshWiki(): Omit<KeptWiki, 'port'> {
  return { token: randomBytes(18).toString('base64url'), ...wikiHistory() };
}

async function listen(server: Server, port: number): Promise<number> {
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return (server.address() as AddressInfo).port;
}

/** The sample company's target, on loopback. It keeps its port if it can, since a connector knows a system by its address. */
export async function startWiki(stack: AsyncDisposableStack, directory: DataDirectory): Promise<RunningWiki> {
  const wiki = (JSON.parse(directory.read(FILE) ?? 'null') as KeptWiki | null) ?? { port: 0, ...freshWiki() };
  const keep = (): void => directory.write(FILE, JSON.stringify(wiki));
  const replyTo = async (request: IncomingMessage): Promise<Reply> => {
    const { method = 'GET', url = '/', headers } = request;
    if (headers.authorization !== `Bearer ${wiki.token}`) return refusal(401, 'The token is not valid.');
    const body: unknown = JSON.parse((await text(request)) || 'null');
    const reply = answer(wiki, method, new URL(url, 'http://wiki'), body);
    if (method !== 'GET') keep();
    return reply;
  };
  const server = createServer((request, response) => {
    void replyTo(request)
      .catch((error: unknown) => refusal(400, messageOf(error)))
      .then(([status, body]) =>
        response.writeHead(status, { 'content-type': 'application/scim+json' }).end(JSON.stringify(body)),
      );
  });
  wiki.port = await listen(server, wiki.port).catch(() => listen(server, 0));
  stack.defer(() => server.close().closeAllConnections());
  keep();
  return {
    url: `http://127.0.0.1:${wiki.port}`,
    get token(): string {
      return wiki.token;
    },
    reset(): void {
      Object.assign(wiki, freshWiki());
      keep();
    },
  };
}
