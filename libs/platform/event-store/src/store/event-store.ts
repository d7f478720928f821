import type { Transaction } from '@tenure/platform/database';

/** A place in the order of all events. Only the store that issued it can compare it. */
export type Position = string;

/** An event as it lies in the store: `data` is JSON text, and personal values are in `sealed`. */
export interface StoredEvent {
  tenantId: string;
  streamId: string;
  /** 1 for a stream's first event. */
  revision: number;
  type: string;
  version: number;
  recordedAt: string;
  data: string;
  sealed: Buffer | null;
  hash: Buffer;
  /** For `dataOf`. It is not stored. */
  parsed?: unknown;
}

export interface PositionedEvent extends StoredEvent {
  position: Position;
}

export interface EventFilter {
  types?: readonly string[];
  tenantId?: string;
  upTo?: Position;
}

export interface EventPage {
  /** It ends where it does for its size, so more is likely to be waiting. */
  full?: boolean;
  events: PositionedEvent[];
  /** Where to go on from. It equals the position asked for once nothing is left. */
  position: Position;
}

export abstract class EventStore {
  /** The position before the first event. */
  abstract readonly start: Position;

  /**
   * The streams' events, each stream's in order.
   * @param onlyLastOf of a stream's events of these types, just the last is wanted. Its very first event always comes.
   */
  abstract load(tx: Transaction, streamIds: string[], onlyLastOf?: string[]): Promise<StoredEvent[]>;

  /** Fails with an error that `isRace` knows if one of the revisions is taken. Atomic for each stream only. */
  abstract append(tx: Transaction, events: StoredEvent[]): Promise<void>;

  /**
   * Committed events of all tenants, in an order in which none can later appear behind the reader. An event whose
   * content is lost comes back hollow, so that it stops only its own tenant: see `assertWhole`.
   */
  abstract readAfter(position: Position, filter?: EventFilter): Promise<EventPage>;

  /** The position of the last event. */
  abstract end(): Promise<Position>;

  /** An event of the tenant that lies outside the order of all events, as one planted by hand would. */
  abstract firstStray(tx: Transaction): Promise<Pick<StoredEvent, 'streamId' | 'revision'> | undefined>;

  abstract isAfter(position: Position, other: Position): boolean;

  /** Whether this very event is at its position. After a restore, Kafka may hold events that the store does not. */
  abstract holds(event: PositionedEvent): Promise<boolean>;

  abstract onAppend(listener: () => void): void;
}
