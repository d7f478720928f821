import { randomBytes } from 'node:crypto';

/** For a system that makes no account without one. Nobody learns it, and it meets the usual rules of complexity. */
export function unknownPassword(): string {
  return `${randomBytes(24).toString('base64url')}aZ9!`;
}
