import { Injectable } from '@nestjs/common';
import { describeFailure, patientLine, PositionExpired, type Directory, type Line } from '@tenure/connectors/contract';
import { getOperation, raiseAlert, supplyInput } from '@tenure/operations/contract';
import { Bus } from '@tenure/platform/bus';
import { Database, Transaction } from '@tenure/platform/database';
import { Keyring, readSecret } from '@tenure/platform/event-store';
import { Outbound } from '@tenure/platform/outbound';
import { isoTime, newId, SECOND } from '@tenure/platform/runtime';
import { ConnectorOpener } from '@tenure/provisioning/contract';
import type { Reading } from '../readings/reading';
import { StagedRows, type StagedRow, type StagedStatement } from '../readings/staged-rows';
import { syncGroups } from './directory-groups';
import { directoryRow, pathsIn } from './directory-statement';
import { connectorDirectory, ConnectorSource, NATIVE_DIRECTORIES } from './directory-types';
import { directories, DirectoryRow, DirectoryState, feedOf, type ConnectionTest } from './directory.resource';

const TEST_PATIENCE = 15 * SECOND;

interface Source {
  directory: DirectoryRow;
  credentials: object;
  open(line: Line): Directory;
}

interface Tally {
  total: number;
  position: string | null;
  error: string | null;
}

/** Reads a directory and stages its people for the operation that applies them. */
@Injectable()
export class DirectoryReader {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly outbound: Outbound,
    private readonly staged: StagedRows,
    private readonly opener: ConnectorOpener,
  ) {}

  async test(tenantId: string, id: string): Promise<ConnectionTest> {
    const source = await this.sourceOf(tenantId, id);
    const signal = AbortSignal.timeout(TEST_PATIENCE);
    const remote = source.open(patientLine(this.outbound, signal, 10 * SECOND));
    const keys = new Set<string>();
    try {
      for await (const people of remote.people(null, pathsIn(source.directory)))
        for (const { key } of people) keys.add(key);
      return { success: true, users: keys.size, complete: true, error: null };
    } catch (error) {
      const success = signal.aborted && keys.size > 0;
      return {
        success,
        users: keys.size,
        complete: false,
        error: success ? null : describeFailure(error, source.credentials),
      };
    } finally {
      await remote.close?.();
    }
  }

  /** If this process stops first, the run is read again from the start. */
  async read(tenantId: string, runId: string, signal: AbortSignal): Promise<void> {
    const { directoryId, since } = await this.database.read(tenantId, async (tx) => {
      const { input } = await getOperation(tx, runId);
      const id = String(input.directory_id);
      return {
        directoryId: id,
        since: input.mode === 'full' ? null : ((await tx.find(DirectoryState, id))?.position ?? null),
      };
    });
    const source = await this.sourceOf(tenantId, directoryId);
    await this.readSince(source, since, runId, signal).catch((error: unknown) => {
      if (!(error instanceof PositionExpired)) throw error;
      return this.readSince(source, null, runId, signal);
    });
  }

  private async readSince(source: Source, since: string | null, runId: string, signal: AbortSignal): Promise<void> {
    const { directory } = source;
    const tally: Tally = { total: 0, position: null, error: null };
    const staged_as = newId();
    await this.staged.stage(directory.tenant_id, staged_as, this.rows(source, since, signal, tally));
    const input: Reading = {
      source: feedOf(directory.id),
      mode: since === null ? 'full' : 'changes',
      dry_run: false,
      staged_as,
      absence: directory.auto_archive ? 'archive' : 'ignore',
      ...(tally.error !== null && { read_error: tally.error }),
    };
    await this.database.write(directory.tenant_id, async (tx) => {
      const result = { scanned: tally.total, ...(tally.error !== null && { error: tally.error }) };
      if (await supplyInput(tx, runId, { input, total: tally.total, result }))
        await this.noteRead(tx, directory, runId, input, tally);
      else await this.staged.discard(tx, staged_as);
    });
  }

  /** What was read before a failure still counts, so that a broken group or page keeps no leaver in. */
  private async *rows(
    source: Source,
    since: string | null,
    signal: AbortSignal,
    tally: Tally,
  ): AsyncGenerator<StagedRow> {
    const { directory, credentials } = source;
    const remote = source.open(patientLine(this.outbound, signal));
    // They go last, so that of an old account and a new one with the same address, the new one is linked.
    const disabled = new Map<string, Omit<StagedRow & StagedStatement, 'row'>>();
    const failed = (error: unknown): null => {
      if (signal.aborted || error instanceof PositionExpired) throw error;
      tally.error ??= describeFailure(error, credentials);
      return null;
    };
    try {
      const groups =
        since === null && directory.sync_groups
          ? await syncGroups(this.bus, this.database, directory, remote.groups()).catch(failed)
          : null;
      const pages = remote.people(since, pathsIn(directory));
      for (let page = await pages.next(); tally.position === null; page = await pages.next()) {
        if (page.done) tally.position = page.value;
        for (const person of page.done ? [] : page.value) {
          const row = directoryRow(directory, person, groups);
          disabled.delete(person.key);
          if (person.enabled === false) disabled.set(person.key, row);
          else yield { row: ++tally.total, ...row };
        }
      }
    } catch (error) {
      failed(error);
    } finally {
      await remote.close?.();
    }
    for (const row of disabled.values()) yield { row: ++tally.total, ...row };
  }

  private async noteRead(
    tx: Transaction,
    { id, name, updated_at }: DirectoryRow,
    runId: string,
    { mode }: Reading,
    { position, error }: Tally,
  ): Promise<void> {
    const state = await tx.find(DirectoryState, id);
    if (state === undefined) return;
    if (error !== null && state.last_error === null) {
      await raiseAlert(tx, {
        kind: 'sync_failed',
        message: `The directory "${name}" could not be read. Until it can, its leavers may keep their access.`,
        operation_id: runId,
      });
    }
    const current = error === null && (await directories.find(tx, id))?.updated_at === updated_at;
    const advanced = current && { position, ...(mode === 'full' && { last_full_at: isoTime(Date.now()) }) };
    await tx.upsert(DirectoryState, [{ ...state, ...advanced, last_error: error }], { keep: ['next_run_at'] });
  }

  private async sourceOf(tenantId: string, id: string): Promise<Source> {
    const { directory, credentials } = await this.database.read(tenantId, async (tx) => ({
      directory: await directories.get(tx, id),
      credentials: (await readSecret(tx, this.keyring, id)) as object,
    }));
    const { provider, config } = directory;
    if (provider !== 'connector')
      return { directory, credentials, open: (line) => NATIVE_DIRECTORIES[provider].open(config, credentials, line) };
    const stored = await this.opener.load(tenantId, (config as ConnectorSource).connector_id);
    return {
      directory,
      credentials: stored.credentials,
      open: (line) => connectorDirectory(this.opener.open(stored, line)),
    };
  }
}
