import { Controller } from '@nestjs/common';
import type { TargetGroup } from '@tenure/accounts';
import { gather, type Connector } from '@tenure/connectors/contract';
import { Answers, type Command } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { conflict, messageOf, SECOND } from '@tenure/platform/runtime';
import { ConnectorOpener, listOf } from './connector-opener';
import { listTargetGroups, noteHealth, testConnector, type ConnectorTest } from './connector.resource';

const PATIENCE = 20 * SECOND;

@Controller()
export class ConnectorHandlers {
  constructor(
    private readonly database: Database,
    private readonly opener: ConnectorOpener,
  ) {}

  @Answers(testConnector)
  async test({ context, payload: id }: Command<string>): Promise<ConnectorTest> {
    const { row, ...stored } = await this.opener.load(context.tenantId, id);
    const brief = { ...stored, row: { ...row, timeout_seconds: Math.min(row.timeout_seconds, 10) } };
    const error = await this.opener
      .reading(brief, AbortSignal.timeout(PATIENCE), (connector) => connector.test())
      .then(() => null, messageOf);
    await this.database.write(context.tenantId, (tx) => noteHealth(tx, row, error));
    return { success: error === null, error };
  }

  @Answers(listTargetGroups)
  async groups({ context, payload: id }: Command<string>): Promise<TargetGroup[]> {
    const stored = await this.opener.load(context.tenantId, id);
    const groupsOf = async (connector: Connector): Promise<TargetGroup[]> =>
      connector.accounts?.groups?.all?.() ?? (await gather(listOf(connector))).flatMap(({ groups }) => groups ?? []);
    return this.opener.reading(stored, AbortSignal.timeout(PATIENCE), groupsOf).then(
      (groups) => [...new Map(groups.map((group) => [group.id, group])).values()],
      (error: unknown) => Promise.reject(conflict('target_failed', messageOf(error))),
    );
  }
}
