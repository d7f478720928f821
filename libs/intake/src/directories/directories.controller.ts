import { Body, Controller, Param, Query } from '@nestjs/common';
import { readSetup } from '@tenure/connectors/contract';
import {
  finishOperation,
  getOperation,
  OPERATION,
  operationListing,
  type Operation,
  type OperationRow,
} from '@tenure/operations/contract';
import { Bus } from '@tenure/platform/bus';
import { Database, readPage, Transaction, type Listing, type Page } from '@tenure/platform/database';
import { CommandRunner, forgetSecret, Keyring, type Saved } from '@tenure/platform/event-store';
import { Endpoint, PageQuery, schema, Who, type Caller } from '@tenure/platform/http';
import { conflict, invalid, isoTime, notFound } from '@tenure/platform/runtime';
import { connectors, keepGivenSecret } from '@tenure/provisioning/contract';
import { DIRECTORY_SYNC } from '../readings/reading';
import { ConnectorSource, DIRECTORY_TYPES } from './directory-types';
import { DIRECTORY_DEFAULTS, DirectoryChanges, EntryQuery, NewDirectory, SyncRequest } from './directory.inputs';
import {
  directories,
  DirectoryRow,
  DirectoryState,
  feedOf,
  nextRunOf,
  testDirectory,
  type ConnectionTest,
} from './directory.resource';
import { RUNS, startRun, SyncEntry } from './sync-runs';

type Shown = DirectoryRow & Pick<DirectoryState, 'next_run_at' | 'last_full_at' | 'last_error'>;

const { text, time, orNull } = schema;
const returns = schema.row(DirectoryRow, {
  next_run_at: orNull(time),
  last_full_at: orNull(time),
  last_error: orNull(text),
});
const ENTRY = schema.row(SyncEntry, { email: orNull(text), display_name: orNull(text) });
const TEST = schema.object({ success: schema.flag, users: schema.integer, complete: schema.flag, error: orNull(text) });
const [READS, WRITES] = [
  { needs: 'tenant:read', returns },
  { needs: 'tenant:write', sensitive: true, returns },
] as const;

function listing(filters: Listing['filters'] = {}): Listing {
  return {
    select: 'directories.*, next_run_at, last_full_at, last_error',
    from: 'directories JOIN directory_states USING (tenant_id, id)',
    filters,
    order: 'name',
  };
}

@Controller('directories')
export class DirectoriesController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly commands: CommandRunner,
  ) {}

  @Endpoint('GET /', { ...READS, summary: 'List directories', returns: schema.page(returns) })
  list(@Who() caller: Caller, @Query() query: PageQuery): Promise<Page<Shown>> {
    return this.database.page(caller.tenantId, listing(), query);
  }

  @Endpoint('POST /', { ...WRITES, summary: 'Add a directory to sync people from', status: 201 })
  async create(@Who() caller: Caller, @Body() body: NewDirectory): Promise<Shown> {
    const { config, credentials } = readSetup(DIRECTORY_TYPES[body.provider], body, null);
    const { credentials: given, ...fields } = body;
    const id = await this.commands.run(caller, async (author) =>
      this.afresh(
        author.tx,
        caller,
        await directories.create(author, { ...DIRECTORY_DEFAULTS, ...fields, config }),
        credentials,
      ),
    );
    return this.get(caller, id);
  }

  @Endpoint('GET /:id', { ...READS, summary: 'Read a directory' })
  async get(@Who() caller: Caller, @Param('id') id: string): Promise<Shown> {
    const {
      items: [directory],
    } = await this.database.page<Shown>(caller.tenantId, listing({ 'id = ?': id }), { limit: 1, offset: 0 });
    if (directory === undefined) throw notFound('directory');
    return directory;
  }

  @Endpoint('PATCH /:id', { ...WRITES, summary: 'Change a directory; its next run reads all' })
  async update(@Who() caller: Caller, @Param('id') id: string, @Body() body: DirectoryChanges): Promise<Shown> {
    await this.commands.run(caller, async (author) => {
      const before = await directories.get(author.tx, id);
      if ((body.provider ?? before.provider) !== before.provider) throw invalid('provider', 'cannot change');
      const { config, credentials } = readSetup(DIRECTORY_TYPES[before.provider], body, before.config);
      const { credentials: given, ...fields } = body;
      return this.afresh(author.tx, caller, await directories.update(author, id, { ...fields, config }), credentials);
    });
    return this.get(caller, id);
  }

  @Endpoint('DELETE /:id', { ...WRITES, summary: 'Stop syncing from a directory; its people and groups stay' })
  async delete(@Who() caller: Caller, @Param('id') id: string): Promise<Shown> {
    const directory = await this.get(caller, id);
    await this.commands.run(caller, async (author) => {
      const { tx, actor } = author;
      await directories.update(author, id, { deleted_at: isoTime(Date.now()) }, 'deleted');
      for (const run of await tx.sql<OperationRow>(`SELECT id FROM ${RUNS} AND finished_at IS NULL`, [feedOf(id)]))
        await finishOperation(tx, run.id, 'cancelled', actor);
      await tx.deleteAll(DirectoryState, 'id', [id]);
      await forgetSecret(tx, id);
      return null;
    });
    return directory;
  }

  @Endpoint('POST /:id/test', { ...WRITES, summary: "Count the directory's people, and change nothing", returns: TEST })
  test(@Who() caller: Caller, @Param('id') id: string): Promise<ConnectionTest> {
    return this.bus.request(testDirectory, caller, id);
  }

  @Endpoint('POST /:id/sync', {
    audit: 'directory.sync-requested',
    needs: 'intake:write',
    summary: 'Sync now',
    status: 202,
    returns: OPERATION,
  })
  sync(@Who() caller: Caller, @Param('id') id: string, @Body() { mode }: SyncRequest): Promise<Operation> {
    return this.database.write(caller.tenantId, async (tx) => {
      await directories.get(tx, id);
      const runId = await startRun(tx, id, caller.actor, mode);
      if (runId === null) throw conflict('sync_running', 'This directory is being synced already.');
      return getOperation(tx, runId);
    });
  }

  @Endpoint('GET /:id/runs', {
    needs: 'operations:read',
    summary: "List a directory's runs, the newest first",
    returns: schema.page(OPERATION),
  })
  async runs(@Who() caller: Caller, @Param('id') id: string, @Query() query: PageQuery): Promise<Page<Operation>> {
    await this.get(caller, id);
    const all = operationListing({ kind: DIRECTORY_SYNC });
    return this.database.page(
      caller.tenantId,
      { ...all, filters: { ...all.filters, "input ->> 'directory_id' = ?": id } },
      query,
    );
  }

  @Endpoint('GET /:id/runs/:run_id/users', {
    needs: 'users:read',
    summary: 'What a run did, person by person',
    returns: schema.page(ENTRY),
  })
  entries(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Param('run_id') runId: string,
    @Query() query: EntryQuery,
  ): Promise<Page<SyncEntry>> {
    return this.database.read(caller.tenantId, async (tx) => {
      if ((await getOperation(tx, runId)).input.directory_id !== id) throw notFound('run of this directory');
      const from = 'sync_entries AS entry LEFT JOIN users ON users.id = user_id';
      return readPage(
        tx,
        {
          select: 'entry.*, email, display_name',
          from,
          filters: { 'operation_id = ?': runId, 'action = ?': query.action },
          order: 'entry.id',
        },
        query,
      );
    });
  }

  private async afresh(
    tx: Transaction,
    caller: Caller,
    { row }: Saved<DirectoryRow>,
    credentials: object | undefined,
  ): Promise<string> {
    if (row.provider === 'connector' && !(await connectors.find(tx, (row.config as ConnectorSource).connector_id)))
      throw invalid('config.connector_id', 'is not a connector of this tenant');
    if (credentials !== undefined)
      await keepGivenSecret(tx, this.keyring, caller, { id: row.id, kind: 'directory_credentials' }, credentials);
    const state = { id: row.id, next_run_at: nextRunOf(row), position: null, last_full_at: null, last_error: null };
    await tx.upsert(DirectoryState, [state], { keep: ['last_full_at', 'last_error'] });
    return row.id;
  }
}
