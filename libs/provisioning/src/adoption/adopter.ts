import { Injectable } from '@nestjs/common';
import {
  awaitingInput,
  getOperation,
  notePeople,
  OPERATIONS_CHANNEL,
  supplyInput,
  type Concerned,
} from '@tenure/operations/contract';
import { Bus } from '@tenure/platform/bus';
import { Database, TenantWork } from '@tenure/platform/database';
import { caughtUp, EventStore } from '@tenure/platform/event-store';
import { RemoteError } from '@tenure/platform/outbound';
import {
  Background,
  DomainError,
  present,
  runsOf,
  SECOND,
  SideJobs,
  type CommandContext,
} from '@tenure/platform/runtime';
import { addToBatch, BATCH_PART, batchOf } from '@tenure/policies/contract';
import { ConnectorOpener } from '../connectors/connector-opener';
import type { ConnectorRow } from '../connectors/connector.resource';
import { keepAndMatch } from '../inventory/keep-listing';
import { listTarget } from '../inventory/list-target';
import { takeGroups, targetOf } from '../inventory/target';
import { tenantStore, type TenantStore } from '../inventory/tenant-store';
import { withTightHeap } from '../inventory/tight-heap';
import { upgradeConnector } from '../inventory/upgrade';
import { surveyEveryone } from '../plans/survey';
import { ADOPTION } from './adoption-runs';
import { unexplainedEntitlements } from './memberships';
import { nameEntitlements } from './name-entitlements';

/** Reads the target for each adoption that waits, makes its groups entitlements, and notes whose memberships are to be adopted. */
@Injectable()
export class Adopter extends Background {
  private readonly jobs: SideJobs;

  constructor(
    private readonly database: Database,
    private readonly events: EventStore,
    private readonly bus: Bus,
    private readonly opener: ConnectorOpener,
  ) {
    super(ADOPTION);
    this.jobs = new SideJobs(4, new TenantWork(database, ADOPTION));
  }

  override onApplicationBootstrap(): void {
    this.database.session.listen(OPERATIONS_CHANNEL, () => this.loop.wake());
    super.onApplicationBootstrap();
  }

  override async onModuleDestroy(): Promise<void> {
    await super.onModuleDestroy();
    await this.jobs.stop();
  }

  protected async round(): Promise<number> {
    if (await this.database.session.leads(ADOPTION))
      for (const { tenant_id, id } of await awaitingInput(this.database.worker, ADOPTION))
        this.jobs.start(tenant_id, id, (signal) => withTightHeap(() => this.run(tenant_id, id, signal)));
    return 5 * SECOND;
  }

  private async run(tenantId: string, id: string, signal: AbortSignal): Promise<void> {
    const store = tenantStore(this.database, this.opener.journal, tenantId);
    const { input, actor } = await store.read((tx) => getOperation(tx, id));
    try {
      const connector = await this.read(store, tenantId, String(input.connector_id), signal);
      if ((await store.read((tx) => getOperation(tx, id))).status !== 'running') return;
      await this.addEntitlements(store, connector, { tenantId, actor, requestId: null }, id);
      const people = await unexplained(store, connector);
      await store.write(async ({ tx }) => {
        const result = { entitlements: (await batchOf(tx, id)).length };
        if (await supplyInput(tx, id, { input: {}, total: people.length, result })) await notePeople(tx, id, people);
      });
    } catch (error) {
      signal.throwIfAborted();
      if (!(error instanceof RemoteError || error instanceof DomainError)) throw error;
      await store.write(({ tx }) => supplyInput(tx, id, { input: {}, total: 0, result: { error: error.message } }));
    }
  }

  /** Afresh, so that enforcing afterwards finds no membership that was given since the last reading. */
  private async read(store: TenantStore, tenantId: string, id: string, signal: AbortSignal): Promise<ConnectorRow> {
    const stored = await this.opener.load(tenantId, id);
    const { row } = stored;
    await store.write((author) => upgradeConnector(author, row));
    const listing = await this.opener.reading(stored, signal, ({ accounts }) =>
      listTarget(store, row, accounts, { withGroups: true, asked: true }),
    );
    await caughtUp(this.database.worker, this.events, tenantId, ['accounts'], 10 * SECOND);
    await keepAndMatch(store, row, listing);
    return row;
  }

  private async addEntitlements(
    store: TenantStore,
    connector: ConnectorRow,
    context: CommandContext,
    batchId: string,
  ): Promise<void> {
    const { book } = await store.read((tx) => targetOf(tx, connector));
    const existing = book.groups.filter(({ gone }) => !gone);
    const named = nameEntitlements(
      existing.filter(({ id, readOnly }) => !readOnly && !book.managed.has(id)),
      existing,
      book.entitlements.filter(({ deleted }) => !deleted),
    );
    const applicationId = present(connector.application_id, "the connector's application");
    for (const part of runsOf(named, BATCH_PART)) {
      const entitlements = part.map((each) => ({ ...each, requestable: false }));
      await this.bus.request(addToBatch, context, { batchId, applicationId, entitlements });
    }
    await store.write((author) => takeGroups(author, connector, { groups: [] }));
  }
}

async function unexplained(store: TenantStore, connector: ConnectorRow): Promise<Concerned[]> {
  const target = await store.read((tx) => targetOf(tx, connector));
  const people: Concerned[] = [];
  for await (const page of surveyEveryone(store, connector, target)) {
    for (const { person, situation } of page) {
      const entitlement_ids = unexplainedEntitlements(situation, target);
      if (entitlement_ids.length > 0) people.push({ user_id: person.user_id, entitlement_ids });
    }
  }
  return people;
}
