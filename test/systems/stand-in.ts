import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

/**
 * An HTTP server on loopback, for a system that cannot run here. `routes` maps "METHOD /path/:name" to a function
 * that answers `[status, body, headers]`. `fault` may answer instead, and is given the way to the real answer.
 */
export class StandIn {
  calls = [];
  routes = {};
  fault = null;
  url;

  async start(stack) {
    const server = createServer(async (request, response) => {
      const [raw, url] = [await text(request), new URL(request.url, this.url)];
      const body = /json/.test(request.headers['content-type']) && raw ? JSON.parse(raw) : raw;
      const call = {
        method: request.method,
        path: url.pathname,
        query: Object.fromEntries(url.searchParams),
        headers: request.headers,
        body,
        raw,
      };
      this.calls.push(call);
      const [status, answer, headers] =
        (await this.fault?.(call, () => this.answer(call))) ?? (await this.answer(call));
      response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(answer));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    stack.defer(() => void server.close().closeAllConnections());
    this.url = `http://127.0.0.1:${server.address().port}`;
    return this;
  }

  admits() {
    return true;
  }

  answer(call) {
    if (!this.admits(call)) return [401, { message: 'The token is not valid.' }];
    for (const [route, handle] of Object.entries(this.routes)) {
      const match = new RegExp(`^${route.replace('$', '\\$').replace(/:\w+/g, '([^/]+)')}$`).exec(
        `${call.method} ${call.path}`,
      );
      if (match) return handle(call, ...match.slice(1).map(decodeURIComponent));
    }
    return [404, { message: `No route for ${call.method} ${call.path}.` }];
  }

  /** A page of the list, and the address of the next, which this query parameter leads to. */
  paged({ path, query }, all, parameter, size = 3) {
    const from = Number(query[parameter] ?? 0);
    const next =
      from + size < all.length && `${this.url}${path}?${new URLSearchParams({ ...query, [parameter]: from + size })}`;
    return { items: all.slice(from, from + size), next };
  }
}
