import { Transaction } from '@tenure/platform/database';
import { newId, type Actor } from '@tenure/platform/runtime';
import { Journal } from './journal';
import { emptyStream, type StreamKind } from './stream';

/** Something that an auditor should see and that changes no stream of its own, such as a sign-in. It holds no personal values. */
export interface AuditNote {
  /** Dotted and in the past tense, as an event's type is. */
  action: string;
  actor: Actor;
  subjectId: string | null;
  details?: Record<string, unknown>;
}

export interface NotesEvent {
  type: 'audit.noted';
  data: { notes: AuditNote[] };
  personal: null;
}

const noteStreams: StreamKind<NotesEvent> = { upcasters: { 'audit.noted': [] } };

/** As an event, so that the chain and its checkpoints cover it. */
export async function recordNotes(tx: Transaction, journal: Journal, notes: AuditNote[]): Promise<void> {
  if (notes.length === 0) return;
  const event: NotesEvent = { type: 'audit.noted', data: { notes }, personal: null };
  await journal.append(tx, noteStreams, [{ stream: emptyStream(newId()), events: [event] }], Date.now());
}
