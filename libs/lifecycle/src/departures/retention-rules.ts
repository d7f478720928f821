import { Controller } from '@nestjs/common';
import { Answers, route, type Command } from '@tenure/platform/bus';
import { Database, TenantWork } from '@tenure/platform/database';
import { Background, MINUTE, runsOf, SYSTEM_ACTOR } from '@tenure/platform/runtime';
import { readSettings } from '@tenure/policies/contract';
import { Identities, type CommandOf } from '../identities/identity.commands';
import { ERASED } from './departure';

export const reviewRetention = route<null, null>('lifecycle', 'review-retention', true);

/** `$1` is archive_after_days and `$2` erase_after_days. The warning comes 30 days before. */
const DUE = `SELECT id, step FROM (
  SELECT id, CASE
    WHEN base_state = 'deactivated' THEN CASE WHEN left_at < now() - make_interval(days => $1) THEN 'archive' END
    WHEN $2::integer IS NULL THEN CASE WHEN erases_at IS NOT NULL THEN 'reprieve' END
    WHEN archived_at > now() - make_interval(days => $2 - 30) THEN CASE WHEN erases_at IS NOT NULL THEN 'reprieve' END
    WHEN erases_at IS NULL THEN 'warn'
    WHEN erases_at <= now() THEN 'erase' END AS step
  FROM users WHERE left_at IS NOT NULL AND state <> '${ERASED}' AND NOT legal_hold
) AS people WHERE step IS NOT NULL`;

/** Archives, warns and erases those who have left, as each tenant's rules say. */
@Controller()
export class RetentionRules extends Background {
  private readonly tenants: TenantWork;

  constructor(
    private readonly database: Database,
    private readonly identities: Identities,
  ) {
    super('retention');
    this.tenants = new TenantWork(database, 'retention', 30 * MINUTE);
  }

  @Answers(reviewRetention)
  async review({ context: { tenantId } }: Command<null>): Promise<null> {
    const due = await this.database.read(tenantId, async (tx) => {
      const { archive_after_days, erase_after_days } = await readSettings(tx);
      return tx.sql<{ id: string; step: CommandOf<'retain'>['step'] }>(DUE, [archive_after_days, erase_after_days]);
    });
    const context = { tenantId, actor: SYSTEM_ACTOR, requestId: null };
    for (const run of runsOf(due, 500))
      await this.identities.submit({
        context,
        commands: run.map(({ id, step }) => ({ type: 'retain', userId: id, step })),
      });
    return null;
  }

  protected async round(): Promise<number> {
    if (!(await this.database.session.leads('retention'))) return MINUTE;
    for (const { id } of await this.database.worker.sql<{ id: string }>(
      'SELECT id FROM tenants WHERE coalesce(archive_after_days, erase_after_days) IS NOT NULL',
    )) {
      await this.tenants.run(id, () =>
        this.review({ context: { tenantId: id, actor: SYSTEM_ACTOR, requestId: null }, payload: null }),
      );
    }
    return 10 * MINUTE;
  }
}
