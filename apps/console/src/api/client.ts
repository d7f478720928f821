import type { Answer, Body, Place, Route } from './route-types';

/** An RFC 9457 problem, as the server sent it. */
export class Problem extends Error {
  constructor(
    message: string,
    readonly status: number,
    readonly code = '',
    readonly errors: { field: string; message: string }[] = [],
  ) {
    super(message);
  }
}

interface Sending {
  path?: unknown;
  query?: unknown;
  body?: unknown;
}

/** In memory only. The refresh token is in a cookie that scripts cannot read. */
let token: string | null = null;
let renewing: Promise<boolean> | null = null;

export function setToken(next: string | null): void {
  token = next;
}

let stepUp: (() => Promise<boolean>) | null = null;

/** @param ask resolves to whether the second factor was shown, and so the request can be sent again */
export function onStepUp(ask: typeof stepUp): void {
  stepUp = ask;
}

/** Requests that come longer than this after any input do not keep a session from its idle time-out. */
const ATTENTION = 10_000;
let lastInput = Date.now();
for (const type of ['pointerdown', 'pointermove', 'keydown', 'wheel', 'hashchange'])
  addEventListener(type, () => (lastInput = Date.now()), { capture: true, passive: true });

function send(route: Route, { path, query, body }: Sending): Promise<Response> {
  const [method, template = ''] = route.split(' ');
  const address = template.replace(/\{(\w+)\}/g, (_, name: string) =>
    encodeURIComponent((path as Record<string, string>)[name] ?? ''),
  );
  const given = Object.entries(query ?? {}).flatMap(([name, value]) =>
    (value ?? '') === '' ? [] : [[name, String(value)]],
  );
  return fetch(`.${address}?${new URLSearchParams(given).toString()}`, {
    method,
    headers: {
      ...(token !== null && { authorization: `Bearer ${token}` }),
      ...(body !== undefined && { 'content-type': 'application/json' }),
      ...(Date.now() - lastInput > ATTENTION && { 'x-unattended': 'true' }),
    },
    body: body instanceof Blob ? body : JSON.stringify(body),
  }).catch(() => Promise.reject(new Problem('Tenure cannot be reached.', 0)));
}

/** A refresh token that came twice would end the session, so requests and tabs take turns. */
export function renew(): Promise<boolean> {
  const refresh = async (): Promise<boolean> => {
    const response = await send('POST /auth/refresh', {});
    if (response.ok) token = ((await response.json()) as Answer<'POST /auth/refresh'>).access_token;
    return response.ok;
  };
  return (renewing ??= (isSecureContext ? navigator.locks.request('refresh', refresh) : refresh()).finally(
    () => (renewing = null),
  ));
}

async function respond(route: Route, sending: Sending): Promise<Response> {
  let response = await send(route, sending);
  if (response.status === 401 && token?.startsWith('tna_') && (await renew())) response = await send(route, sending);
  if (response.ok) return response;
  const {
    detail = response.statusText,
    code,
    errors,
  } = (await response.json().catch(() => ({}))) as Partial<Problem> & { detail?: string };
  if (code === 'step_up_required' && (await stepUp?.())) return respond(route, sending);
  throw new Problem(detail, response.status, code, errors);
}

export async function call<R extends Route>(
  route: R,
  request: Place<R> & { body?: Body<R> | Blob } = {},
): Promise<Answer<R>> {
  return (await (await respond(route, request)).json()) as Answer<R>;
}

export async function download<R extends Route>(route: R, place: Place<R>, name: string): Promise<void> {
  const href = URL.createObjectURL(await (await respond(route, place)).blob());
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
