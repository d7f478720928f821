import type { Database } from '@tenure/platform/database';
import type { EventStore, Journal } from '@tenure/platform/event-store';

export interface Storage {
  database: Database;
  store: EventStore;
  journal: Journal;
}
