import { verify } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Database } from '@tenure/platform/database';
import {
  caughtUp,
  EventStore,
  hashEvent,
  Keyring,
  readCheckpointOf,
  signingKey,
  type Position,
} from '@tenure/platform/event-store';
import { SECOND } from '@tenure/platform/runtime';
import { auditProjection } from './audit-entries';
import { checkpointDigest, headsIn, lastCheckpoint, SignedCheckpoint, type Head } from './signed-checkpoints';

export interface Verification {
  valid: boolean;
  events: number;
  first_invalid?: { reason: string; stream_id: string | null; revision: number | null };
  /** The latest, as NUMBER:DIGEST. Kept elsewhere, it shows later whether the log has been cut back or signed anew. */
  checkpoint: string | null;
}

class Tampered extends Error {
  constructor(
    reason: string,
    readonly head?: Pick<Head, 'streamId' | 'revision'>,
  ) {
    super(reason);
  }
}

function nameOfCheckpoint({ number, digest }: SignedCheckpoint): string {
  return `${number}:${digest.toString('hex')}`;
}

@Injectable()
export class Verifier {
  constructor(
    private readonly database: Database,
    private readonly store: EventStore,
    private readonly keyring: Keyring,
  ) {}

  /** @param anchor a checkpoint from an earlier verification, which has to be there still */
  async verify(tenantId: string, anchor?: string): Promise<Verification> {
    const { worker } = this.database;
    await caughtUp(worker, this.store, tenantId, [auditProjection.name], 5 * SECOND);
    // Read first: the checkpoints cover at least this much.
    const signedUpTo = await readCheckpointOf(worker, tenantId, auditProjection.name, this.store.start);
    const last = await this.database.read(tenantId, lastCheckpoint);
    const progress = { events: 0 };
    const checkpoint = last ? nameOfCheckpoint(last) : null;
    try {
      await this.walk(tenantId, this.checkpoints(tenantId, last?.number ?? 0, anchor), signedUpTo, progress);
      const stray = await this.database.read(tenantId, (tx) => this.store.firstStray(tx));
      if (stray) throw new Tampered('This event was not written by Tenure, or its commit has been removed.', stray);
      return { valid: true, ...progress, checkpoint };
    } catch (error) {
      if (!(error instanceof Tampered)) throw error;
      return {
        valid: false,
        ...progress,
        checkpoint,
        first_invalid: {
          reason: error.message,
          stream_id: error.head?.streamId ?? null,
          revision: error.head?.revision ?? null,
        },
      };
    }
  }

  private async walk(
    tenantId: string,
    checkpoints: AsyncGenerator<SignedCheckpoint, undefined>,
    signedUpTo: Position,
    progress: { events: number },
  ): Promise<void> {
    const heads = new Map<string, Head>();
    const { hashKey } = await this.database.read(tenantId, (tx) => this.keyring.tenantKeys(tx));
    const confirm = (checkpoint: SignedCheckpoint): void => {
      const wrong = headsIn(checkpoint).find(({ streamId, hash: signed }) => !heads.get(streamId)?.hash.equals(signed));
      if (wrong)
        throw new Tampered('A signed checkpoint names this event, and it has been removed or rewritten.', wrong);
    };
    let { value: next } = await checkpoints.next();
    for (let position = this.store.start; ;) {
      const page = await this.store.readAfter(position, { tenantId });
      if (page.position === position) break;
      for (const event of page.events) {
        const { streamId, revision, hash: stored } = event;
        const before = heads.get(streamId);
        if (revision !== (before?.revision ?? 0) + 1)
          throw new Tampered('This event is missing from its stream.', {
            streamId,
            revision: (before?.revision ?? 0) + 1,
          });
        if (!hashEvent(hashKey, event, before?.hash ?? null).equals(stored))
          throw new Tampered('This event has been changed, or was not written by Tenure.', event);
        if (next === undefined && !this.store.isAfter(event.position, signedUpTo))
          throw new Tampered('No checkpoint covers this event.', event);
        heads.set(streamId, { streamId, revision, hash: stored });
        if (++progress.events !== next?.events) continue;
        confirm(next);
        ({ value: next } = await checkpoints.next());
      }
      ({ position } = page);
    }
    if (next === undefined) return;
    confirm(next);
    throw new Tampered('There are fewer events than a signed checkpoint counts.');
  }

  private async *checkpoints(
    tenantId: string,
    count: number,
    anchor: string | undefined,
  ): AsyncGenerator<SignedCheckpoint, undefined> {
    const { privateKey } = await this.database.write(tenantId, (tx) => signingKey(tx, this.keyring, 'evidence'));
    let previous: SignedCheckpoint | undefined;
    let anchored = anchor === undefined;
    for (let after = 0; after < count; after += 100) {
      const page = await this.database.read(tenantId, (tx) =>
        tx.sql<SignedCheckpoint>('SELECT * FROM audit_checkpoints WHERE number > $1 AND number <= $2 ORDER BY number', [
          after,
          Math.min(after + 100, count),
        ]),
      );
      for (const checkpoint of page) {
        const { number, digest, signature } = checkpoint;
        if (
          !checkpointDigest(checkpoint, previous?.digest).equals(digest) ||
          !verify(null, digest, privateKey, signature)
        ) {
          throw new Tampered(
            `Checkpoint ${number} is not signed by this tenant's key, or the one before it is missing.`,
          );
        }
        anchored ||= nameOfCheckpoint(checkpoint) === anchor;
        yield (previous = checkpoint);
      }
    }
    if (!anchored) throw new Tampered('The checkpoint that was kept is not among those in the database.');
    return undefined;
  }
}
