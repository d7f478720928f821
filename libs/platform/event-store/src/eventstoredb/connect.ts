import type { EventStoreDBClient } from '@eventstore/db-client';

const OPTIONS = [
  'tls',
  'tlsCAFile',
  'userCertFile',
  'userKeyFile',
  'connectionName',
  'maxDiscoverAttempts',
  'discoveryInterval',
  'gossipTimeout',
  'keepAliveInterval',
  'keepAliveTimeout',
];

/** Replaces two members of the client, whose version is pinned. */
function adjusted(client: EventStoreDBClient): EventStoreDBClient {
  const reconnect = Reflect.get(client, 'handleError') as (...failure: unknown[]) => Promise<void>;
  return Object.assign(client, {
    // Each append is then a call of its own. The batch call is one lasting stream that would keep the process alive,
    // and the client remembers a look-up of the server's features that failed during discovery for good.
    supports: () => Promise.resolve(false),
    // Nothing awaits it, so a discovery that fails meanwhile would end the process. The calls report that failure.
    handleError: (...failure: unknown[]) => reconnect(...failure).catch(() => undefined),
  });
}

/** No message quotes the URL. The client's own would, password and all, for a syntax error or an unknown option. */
export async function connect(url: string): Promise<EventStoreDBClient> {
  const given = [...url.matchAll(/[?&]([^=?&]+)=/g)].map(([, name]) => name?.toLowerCase());
  if (!given.every((name) => OPTIONS.some((option) => option.toLowerCase() === name)))
    throw new Error(`its options must be among ${OPTIONS.join(', ')}`);
  // Loaded only here, so that a start on Postgres does not pay for gRPC.
  const { EventStoreDBClient } = await import('@eventstore/db-client');
  try {
    return adjusted(EventStoreDBClient.connectionString(url));
  } catch (error) {
    if (!(error instanceof Error && 'connectionString' in error)) throw error;
  }
  throw new Error('it must have the form esdb://USER:PASSWORD@HOST:PORT?OPTION=VALUE');
}
