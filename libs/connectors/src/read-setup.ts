import { isRecord, readPart } from '@tenure/platform/http';
import { RemoteError } from '@tenure/platform/outbound';
import { invalid, messageOf } from '@tenure/platform/runtime';
import type { Setup } from './line';

interface Given {
  config?: object;
  credentials?: object;
}

/** Where the credentials go. */
export function destinations(config: object): string {
  return JSON.stringify(
    Object.entries(config)
      .filter(([name]) => /(^|_)(url|host|port|database|realm|tls|ca_certificate)$/.test(name))
      .map(
        ([name, value]) =>
          [
            name,
            typeof value === 'string' && name.endsWith('url') ? URL.parse(value)?.href.replace(/\/+$/, '') : value,
          ] as unknown,
      )
      .sort(),
  );
}

/**
 * The settings to store. The credentials are undefined if the stored ones stay.
 * @param stored the config so far, of which `given.config` is a merge patch
 */
export function readSetup(
  setup: Setup,
  given: Given,
  stored: object | null,
): { config: object; credentials: object | undefined } {
  const merged = Object.entries({ ...stored, ...given.config }).filter(([, value]) => value !== null);
  const config = readPart(setup.config, Object.fromEntries(merged), 'config');
  if (stored === null || given.credentials !== undefined)
    return { config, credentials: readPart(setup.credentials, given.credentials ?? {}, 'credentials') };
  // Otherwise whoever may edit it could have the stored secret sent to a host of their own.
  if (destinations(config) !== destinations(stored))
    throw invalid('credentials', 'must be given again when an address changes');
  return { config, credentials: undefined };
}

function textsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  return isRecord(value)
    ? Object.entries(value).flatMap(([name, inner]) =>
        ['type', 'client_authentication'].includes(name) ? [] : textsIn(inner),
      )
    : [];
}

/** For logs and admins. A system may quote a request in its refusal. */
export function describeFailure(error: unknown, credentials: unknown): string {
  return textsIn(credentials)
    .filter((secret) => secret.length >= 4)
    .reduce((message, secret) => message.replaceAll(secret, '…'), new RemoteError(messageOf(error)).message);
}
