import type { Transaction } from '@tenure/platform/database';
import type { Journal, StreamHead } from '@tenure/platform/event-store';
import { present } from '@tenure/platform/runtime';
import { evolve, newIdentity, type Identity } from './identity';
import { identityStreams, ACCESS_EVENTS } from './identity.events';

interface StoredIdentity {
  stream: StreamHead;
  identity: Identity;
}

/** As their last events left them. */
export async function loadIdentities(tx: Transaction, journal: Journal, ids: string[]): Promise<StoredIdentity[]> {
  const streams = await journal.load(tx, identityStreams, ids, ACCESS_EVENTS);
  return [...streams.values()].map(({ events, ...stream }) => ({
    stream,
    identity: { ...events.reduce(evolve, newIdentity(stream.id)), revision: stream.revision },
  }));
}

export async function loadIdentity(tx: Transaction, journal: Journal, id: string): Promise<Identity> {
  return present((await loadIdentities(tx, journal, [id]))[0], 'the identity').identity;
}
