import { DomainError } from '@tenure/platform/runtime';

function textOf(error: unknown, property: string): string {
  const value: unknown = typeof error === 'object' && error !== null ? Reflect.get(error, property) : undefined;
  return typeof value === 'string' ? value : '';
}

/** The name of the unique index that refused a row, if that is what happened. */
export function violatedIndex(error: unknown): string | null {
  return textOf(error, 'code') === '23505' ? textOf(error, 'constraint') : null;
}

/** Another transaction got there first; loading and deciding again will settle it. */
export function isRace(error: unknown): boolean {
  return ['23505', '40001', '40P01'].includes(textOf(error, 'code'));
}

export function isOutage(error: unknown): boolean {
  return (
    /^(08|53|57P|ECONN|EPIPE|ETIMEDOUT|ENOTFOUND|EAI_AGAIN|EHOSTUNREACH)/.test(textOf(error, 'code')) ||
    /^(Connection terminated|timeout exceeded when trying to connect|Client has encountered a connection error)/.test(
      textOf(error, 'message'),
    )
  );
}

/** The database or another service is away, which is no fault of the tenant whose work met it. */
export function affectsAllTenants(error: unknown): boolean {
  return isOutage(error) || (error instanceof DomainError && error.kind === 'unavailable');
}
