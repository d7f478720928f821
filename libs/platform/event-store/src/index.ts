export { CommandRunner, retryRaces } from './commands/command-runner';
export { findReceipts, keepReceipts } from './commands/receipts';
export {
  Resource,
  ResourceRow,
  type Author,
  type Fields,
  type ResourceChange,
  type ResourceEvent,
  type Saved,
} from './commands/resource';
export { Claims } from './keys/claims';
export { Keyring } from './keys/keyring';
export { forgetSecret, keepSecret, readSecret } from './keys/secrets';
export { signingKey, type SigningKey } from './keys/signing-keys';
export { caughtUp, holdCheckpoint, moveCheckpoint, readCheckpoint, readCheckpointOf } from './projections/checkpoints';
export { projection, type Projection, type ProjectionMode } from './projections/projection';
export { Rebuilder, type Rebuilt } from './projections/rebuild';
export {
  holdTenantCheckpoint,
  isSetAside,
  moveTenantCheckpoint,
  rejoin,
  setAside,
  tenantsSetAside,
} from './projections/tenant-checkpoints';
export { EventStore, type EventPage, type Position, type PositionedEvent, type StoredEvent } from './store/event-store';
export { EventRow } from './store/event-store.entities';
export { assertWhole, isHollow } from './store/hollow-events';
export { openEventStore } from './store/open-event-store';
export { deploymentId, PostgresEventStore } from './store/postgres-event-store';
export { hashEvent } from './streams/hash-chain';
export { Journal } from './streams/journal';
export { recordNotes, type AuditNote, type NotesEvent } from './streams/notes';
export { dataOf } from './streams/parsed-data';
export {
  emptyStream,
  latest,
  type EventBody,
  type Recorded,
  type Stream,
  type StreamHead,
  type StreamKind,
  type Upcaster,
} from './streams/stream';
