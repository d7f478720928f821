import type { Table, Transaction } from '@tenure/platform/database';
import type { StoredEvent } from '../store/event-store';
import type { Journal, PersonalNeed } from '../streams/journal';
import { typesOf, type EventBody, type Recorded, type StreamKind } from '../streams/stream';

/** A rebuild replays what has already been acted on, so it must send nothing to the outside. */
export type ProjectionMode = 'live' | 'rebuild';

export interface ProjectionSpec<Event extends EventBody> {
  name: string;
  kind: StreamKind<Event>;
  /** All of the kind's types, unless given. */
  types?: Event['type'][];
  /** `append`: in the transaction of the stream's owner. `bus`: afterwards, from a checkpoint. */
  runs: 'append' | 'bus';
  needsPersonal: PersonalNeed<Event>;
  /** A removal waits for it, so it does not wait for events to gather. */
  urgent?: boolean;
  /** The lock that its writers hold, where that is not the tenant's. A rebuild takes it too. */
  lock?: string;
  /** What a rebuild empties first. */
  tables: Table[];
  /** The events are one tenant's, in order. */
  apply(tx: Transaction, events: Recorded<Event>[], mode: ProjectionMode, journal: Journal): Promise<void>;
}

export interface Projection extends Pick<ProjectionSpec<EventBody>, 'name' | 'runs' | 'tables' | 'urgent' | 'lock'> {
  /** Undefined for all events. */
  types: string[] | undefined;
  applyStored(tx: Transaction, journal: Journal, events: StoredEvent[], mode: ProjectionMode): Promise<void>;
}

export function projection<Event extends EventBody>(spec: ProjectionSpec<Event>): Projection {
  return {
    name: spec.name,
    runs: spec.runs,
    urgent: spec.urgent,
    lock: spec.lock,
    tables: spec.tables,
    types: spec.types ?? typesOf(spec.kind),
    applyStored: async (tx, journal, events, mode) =>
      spec.apply(tx, await journal.open(tx, spec.kind, events, spec.needsPersonal), mode, journal),
  };
}
