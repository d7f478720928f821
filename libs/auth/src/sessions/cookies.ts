import { parseCookie, stringifySetCookie } from 'cookie';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { publicUrlOf } from '@tenure/platform/http';
import { SECOND, Settings } from '@tenure/platform/runtime';

export const REFRESH_COOKIE = 'tenure_refresh';

export function cookieOf({ headers }: FastifyRequest, name: string): string | undefined {
  return parseCookie(headers.cookie ?? '')[name];
}

/** Where no script can read it, and sent to the sign-in routes alone. @param life in milliseconds; 0 removes it */
export function setCookie(
  reply: FastifyReply,
  settings: Settings,
  name: string,
  value: string,
  life: number,
  sameSite: 'strict' | 'lax' = 'strict',
): void {
  const { protocol, pathname } = new URL(`${publicUrlOf(settings, reply.request)}/auth`);
  reply.header(
    'set-cookie',
    stringifySetCookie({
      name,
      value,
      httpOnly: true,
      sameSite,
      secure: protocol === 'https:',
      path: pathname,
      maxAge: life / SECOND,
    }),
  );
}
