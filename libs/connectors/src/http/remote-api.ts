import { cannot, failureOf, RemoteError, type OutboundResponse } from '@tenure/platform/outbound';
import { MINUTE, SECOND } from '@tenure/platform/runtime';
import { valueAt, type Attributes, type Json } from '@tenure/rules';
import type { Line } from '../line';
import { recordIn } from './answers';

const LONGEST_WAIT = 15 * MINUTE;

export interface Authorizer {
  headers(): Promise<Record<string, string>> | Record<string, string>;
  /** Drops a token that was refused. */
  renew?(): void;
  /** What a refusal may quote, beside the headers' values. */
  secrets?: string[];
}

export interface Call {
  body?: unknown;
  /** Sent as it is, instead of `body`. */
  text?: string;
  query?: Record<string, string>;
  headers?: Record<string, string>;
  /** Failures that the caller deals with itself. */
  accept?: number[];
  /** Unless given, all but a POST are. */
  repeatable?: boolean;
}

export interface Reply extends OutboundResponse {
  body: unknown;
}

/** A path in which each value is one segment, whatever it holds. */
export function segments(parts: TemplateStringsArray, ...values: string[]): string {
  return parts.reduce((path, part, index) => path + segment(values[index - 1] ?? '') + part);
}

export function segment(value: string): string {
  // A URL resolves these two even when they are escaped.
  if (/^\.{0,2}$/.test(value)) throw cannot(`"${value}" cannot be part of an address.`);
  return encodeURIComponent(value);
}

function retryAfterOf({ headers, status }: OutboundResponse): number | undefined {
  const [given, reset] = [headers['retry-after'], status === 429 ? headers['x-rate-limit-reset'] : undefined];
  const wait =
    given === undefined
      ? Number(reset) * SECOND - Date.now()
      : /^[\d.]+$/.test(String(given))
        ? Number(given) * SECOND
        : Date.parse(String(given)) - Date.now();
  return Number.isNaN(wait) ? undefined : Math.min(Math.max(wait, 0), LONGEST_WAIT);
}

/** @param secrets what a refusal may quote from the request's headers */
function jsonIn(text: string, secrets: string[]): unknown {
  const redact = (_: string, value: unknown): unknown =>
    typeof value === 'string' ? secrets.reduce((rest, secret) => rest.replaceAll(secret, '…'), value) : value;
  try {
    return text === '' ? null : JSON.parse(text, secrets.length === 0 ? undefined : redact);
  } catch {
    return null;
  }
}

export function refusalOf(method: string, reply: Reply): RemoteError {
  const { status, body } = reply;
  const paths = [
    'detail',
    'errorSummary',
    'error.message',
    'error_description',
    'errorMessage',
    'description',
    'message',
    'error',
  ];
  const detail = paths.map((path) => valueAt(body as Json, path.split('.'))).find((value) => typeof value === 'string');
  const why =
    status >= 300 && status < 400
      ? ': a redirect, which Tenure does not follow'
      : detail === undefined
        ? ''
        : `: ${detail}`;
  // A 501 is about this request too: the server is well, and lacks the call.
  const isolated = status === 501 || (status >= 400 && status < 500 && ![401, 408, 429].includes(status));
  return new RemoteError(`${method} was answered with ${status}${why}`, {
    status,
    isolated,
    retryAfter: retryAfterOf(reply),
  });
}

/** For `catch`: null if the target refused the request itself, rather than the credentials or the rate of calls. */
export function nullIfRefused(error: unknown): null {
  const { isolated = false, status } = failureOf(error);
  if (!isolated || status === undefined) throw error;
  return null;
}

/** A JSON API under one address. */
export class RemoteApi {
  private readonly base: string;

  constructor(
    private readonly line: Line,
    base: string,
    private readonly authorizer: Authorizer,
    private readonly mediaType = 'application/json',
  ) {
    this.base = base.replace(/\/+$/, '');
  }

  async get(path: string, query?: Record<string, string>): Promise<unknown> {
    return (await this.call('GET', path, { query })).body;
  }

  /** Null if there is no such thing. */
  async find(path: string, query?: Record<string, string>): Promise<Attributes | null> {
    const { status, body } = await this.call('GET', path, { query, accept: [404] });
    return status === 404 ? null : recordIn(body);
  }

  /** @param path under the base, or a link that the system gave */
  async call(method: string, path: string, call: Call = {}): Promise<Reply> {
    const url = this.urlOf(path, call.query);
    const attempt = async (): Promise<Reply> => {
      let reply = await this.send(method, url, call);
      if (reply.status === 401 && this.authorizer.renew) {
        this.authorizer.renew();
        reply = await this.send(method, url, call);
      }
      if ((reply.status >= 200 && reply.status < 300) || call.accept?.includes(reply.status)) return reply;
      throw refusalOf(method, reply);
    };
    return this.line.call(attempt, call.repeatable ?? method !== 'POST');
  }

  private urlOf(path: string, query: Record<string, string> = {}): URL {
    const pairs = Object.entries(query).map(([name, value]) => `${name}=${encodeURIComponent(value)}`);
    const url = new URL(
      (/^https?:/.test(path) ? path : this.base + path) + (pairs.length === 0 ? '' : `?${pairs.join('&')}`),
    );
    if (url.origin !== new URL(this.base).origin)
      throw new RemoteError(`A link leads to another host, ${url.host}, and is not followed.`);
    return url;
  }

  private async send(method: string, url: URL, { body, text, headers }: Call): Promise<Reply> {
    const { outbound, signal, timeout } = this.line;
    const content = text ?? (body === undefined ? undefined : JSON.stringify(body));
    const authorization = await this.authorizer.headers();
    const all = {
      accept: this.mediaType,
      ...(content !== undefined && { 'content-type': this.mediaType }),
      ...authorization,
      ...headers,
    };

    const response = await outbound.request({ method, url, headers: all, body: content, signal, timeout });
    const sent = Object.values(authorization).map((value) => value.replace(/^\w+ /, ''));
    const secrets = response.status < 400 ? [] : [...sent, ...(this.authorizer.secrets ?? [])];
    return {
      ...response,
      body: jsonIn(
        response.text,
        secrets.filter(({ length }) => length >= 4),
      ),
    };
  }
}
