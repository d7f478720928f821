import { TOTP } from 'otpauth';
import { query } from '@tenure/platform/testing';
import { embedded } from '../servers';

/** A code of the present step, or of a later one. The next is accepted too, so nothing has to wait for it. */
export function codeOf(secret, stepsAhead = 0) {
  return new TOTP({ secret }).generate({ timestamp: Date.now() + stepsAhead * 30_000 });
}

export async function enrolTotp(session) {
  const { secret } = await session.post('/auth/factors/totp/options');
  const code = codeOf(secret);
  return { secret, code, ...(await session.post('/auth/factors/totp', { code })) };
}

/** Moves a person's stored times back, in place of waiting. */
export function backdate(table, columns, { id }, interval) {
  const changes = columns.map((column) => `${column} = ${column} - $2::interval`).join();
  return query(
    embedded.env.TENURE_DATABASE_URL,
    `UPDATE ${table} SET ${changes} WHERE ${table === 'passwords' ? 'id' : 'user_id'} = $1`,
    [id, interval],
  );
}

/** The newest link to that address, as an admin reads it in the outbox. */
export async function linkTo(tenant, { email }) {
  const mail = (await tenant.all('/mail/outbox')).find(
    ({ recipient, expires_at }) => recipient === email && expires_at,
  );
  return mail && /^http\S+/m.exec(mail.body)[0];
}

export const tokenIn = (link) => /token=(\S+)/.exec(link)[1];
