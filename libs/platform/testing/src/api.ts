export class Api {
  constructor(
    public url,
    public token = null,
  ) {}

  /** Answers `{status, body, headers}` whatever the status. Text and bytes are sent as they are. */
  async call(method, path, body = undefined, headers = {}) {
    const response = await fetch(this.url + path, {
      method,
      headers: {
        ...(this.token && { authorization: `Bearer ${this.token}` }),
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...headers,
      },
      body: typeof body === 'string' || ArrayBuffer.isView(body) ? body : JSON.stringify(body),
    });
    const text = await response.text();
    const json = /json/.test(response.headers.get('content-type'));
    return { status: response.status, body: json && text ? JSON.parse(text) : text, headers: response.headers };
  }

  /** Answers the body, and throws unless it went well. */
  async send(method, path, body = undefined) {
    const response = await this.call(method, path, body);
    if (response.status >= 300)
      throw new Error(`${method} ${path}: ${response.status} ${JSON.stringify(response.body)}`);
    return response.body;
  }

  /** The status and code with which a request is refused. */
  async refusal(method, path, body = undefined) {
    const response = await this.call(method, path, body);
    return `${response.status} ${response.body.code}`;
  }

  get(path) {
    return this.send('GET', path);
  }

  post(path, body = undefined) {
    return this.send('POST', path, body);
  }

  async total(path) {
    return (await this.get(`${path}${path.includes('?') ? '&' : '?'}limit=1`)).total;
  }

  async all(path) {
    const items = [];
    for (let total = 1; items.length < total;) {
      const page = await this.get(`${path}${path.includes('?') ? '&' : '?'}limit=1000&offset=${items.length}`);
      items.push(...page.items);
      total = page.total;
    }
    return items;
  }
}
