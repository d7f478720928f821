import { setTimeout as pause } from 'node:timers/promises';
import { DomainError, invalid, messageOf, MINUTE, unavailable, type FieldError } from '@tenure/platform/runtime';

export interface RowProblem {
  row?: number;
  message: string;
}

export interface Operation {
  id: string;
  status: string;
  total: number;
  processed: number;
  failed: number;
  errors: RowProblem[];
  result: Record<string, unknown> & { warnings?: RowProblem[]; summary?: string[] };
}

interface Problem {
  code?: string;
  detail?: string;
  errors?: FieldError[];
}

/** Tenure's public API, as the client commands and the demo use it. */
export class ApiClient {
  constructor(
    private readonly url: string,
    private readonly token: string,
    private readonly signal?: AbortSignal,
  ) {}

  static fromEnvironment(): ApiClient {
    const url = process.env.TENURE_URL || 'http://127.0.0.1:3000';
    const token = process.env.TENURE_TOKEN?.trim();
    if (!/^https?:\/\//.test(url) || !URL.canParse(url))
      throw invalid('TENURE_URL', 'must be an http:// or https:// URL');
    if (!token) throw invalid('TENURE_TOKEN', 'is required: set it to an API key');
    return new ApiClient(url.replace(/\/+$/, ''), token);
  }

  withToken(token: string): ApiClient {
    return new ApiClient(this.url, token, this.signal);
  }

  get<Result>(path: string): Promise<Result> {
    return this.call(path, {});
  }

  post<Result>(path: string, body: object): Promise<Result> {
    return this.call(
      path,
      { method: 'POST', body: body instanceof Blob ? body : JSON.stringify(body) },
      body instanceof Blob ? 'application/octet-stream' : 'application/json',
    );
  }

  send<Result>(method: string, path: string, body?: object): Promise<Result> {
    return this.call(path, { method, body: JSON.stringify(body) }, body && 'application/json');
  }

  async all<Item>(path: string): Promise<Item[]> {
    const items: Item[] = [];
    for (let total = 1; items.length < total;) {
      const page = await this.get<{ items: Item[]; total: number }>(
        `${path}${path.includes('?') ? '&' : '?'}limit=1000&offset=${items.length}`,
      );
      items.push(...page.items);
      total = page.items.length === 0 ? 0 : page.total;
    }
    return items;
  }

  /** Rides out a restart of the server, since the operation does too. */
  async follow(operation: Operation, onProgress: (operation: Operation) => void = () => undefined): Promise<Operation> {
    let current = operation;
    for (onProgress(current); current.status === 'running'; onProgress(current)) {
      await pause(100, undefined, { signal: this.signal });
      current = await this.patiently(() => this.get<Operation>(`/operations/${operation.id}`));
    }
    return current;
  }

  /** Whether Tenure knows the token. */
  accepted(): Promise<boolean> {
    return this.get('/auth/me').then(
      () => true,
      (error: unknown) => {
        if (error instanceof DomainError && error.code === 'unauthenticated') return false;
        throw error;
      },
    );
  }

  async untilReady(): Promise<void> {
    await this.patiently(() => this.get('/health/ready'));
  }

  private async patiently<Result>(call: () => Promise<Result>): Promise<Result> {
    for (const deadline = Date.now() + MINUTE; ; await pause(250, undefined, { signal: this.signal })) {
      try {
        return await call();
      } catch (error) {
        if (!(error instanceof DomainError) || error.kind !== 'unavailable' || Date.now() > deadline) throw error;
      }
    }
  }

  private async call<Result>(path: string, init: RequestInit, contentType?: string): Promise<Result> {
    const headers = { authorization: `Bearer ${this.token}`, ...(contentType && { 'content-type': contentType }) };
    const response = await fetch(this.url + path, { ...init, headers, signal: this.signal }).catch((error: unknown) => {
      throw unavailable(
        `Tenure does not answer at ${this.url}: ${messageOf(error instanceof Error ? (error.cause ?? error) : error)}`,
      );
    });
    const body: unknown = await response.json().catch(() => null);
    if (response.ok && body !== null) return body as Result;
    const {
      code = 'bad_response',
      detail = `${this.url} answered ${response.status}, and not as Tenure does.`,
      errors,
    } = (body ?? {}) as Problem;
    const message = response.status === 401 ? 'TENURE_TOKEN is not a valid API key.' : detail;
    throw new DomainError(response.status >= 502 ? 'unavailable' : 'invalid', code, message, errors);
  }
}
