import { Injectable, Module, type OnApplicationShutdown } from '@nestjs/common';
import { Agent, buildConnector, type Dispatcher } from 'undici';
import { inSpan, messageOf, SECOND, Settings } from '@tenure/platform/runtime';
import { Egress } from './egress';
import { RemoteError } from './remote-error';

const MOST_BYTES = 32 * 1024 * 1024;

export interface OutboundRequest {
  method: string;
  url: URL;
  headers?: Record<string, string>;
  body?: string;
  signal?: AbortSignal;
  /** In milliseconds. */
  timeout?: number;
}

export interface OutboundResponse {
  status: number;
  headers: Record<string, string | string[] | undefined>;
  text: string;
}

async function textOf({ body }: Dispatcher.ResponseData): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body as AsyncIterable<Buffer>) {
    if ((size += chunk.length) > MOST_BYTES) throw new RemoteError('The answer is larger than 32 MiB.');
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

/** The one way out for HTTP. It follows no redirect, so credentials go only where they were meant to. */
@Injectable()
export class Outbound implements OnApplicationShutdown {
  readonly egress: Egress;
  private readonly agent: Agent;
  private readonly ownOrigins: Set<string>;

  constructor(settings: Settings) {
    this.egress = new Egress(settings.egressAllow);
    this.ownOrigins = new Set(settings.ownOrigins);
    this.agent = new Agent({ connect: buildConnector({ lookup: this.egress.lookup, timeout: 10 * SECOND }) });
  }

  request(request: OutboundRequest): Promise<OutboundResponse> {
    const { method, url, headers } = request;
    // The path stays out of the span, since it may name a person.
    return inSpan(method, { 'server.address': url.hostname }, (traceparent) =>
      this.send({ ...request, headers: { ...headers, ...(traceparent && { traceparent }) } }),
    );
  }

  onApplicationShutdown(): Promise<void> {
    return this.agent.destroy();
  }

  private async send({
    method,
    url,
    headers,
    body,
    signal,
    timeout = 30 * SECOND,
  }: OutboundRequest): Promise<OutboundResponse> {
    if (!this.ownOrigins.has(url.origin)) this.egress.check(url.hostname);
    const deadline = new AbortController();
    const abort = (): void =>
      deadline.abort(new RemoteError(`${url.host} did not answer in time.`, { timedOut: true }));
    signal?.throwIfAborted();
    const timer = setTimeout(abort, timeout);
    signal?.addEventListener('abort', abort);
    try {
      const response = await this.agent.request({
        origin: url.origin,
        path: url.pathname + url.search,
        method,
        headers: { 'user-agent': 'Tenure', ...headers },
        body,
        signal: deadline.signal,
      });
      return { status: response.statusCode, headers: response.headers, text: await textOf(response) };
    } catch (error) {
      throw error instanceof RemoteError
        ? error
        : new RemoteError(`${url.host} could not be reached: ${messageOf(error)}`);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    }
  }
}

@Module({ providers: [Outbound], exports: [Outbound] })
export class OutboundModule {}
