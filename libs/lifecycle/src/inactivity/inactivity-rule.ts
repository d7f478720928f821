import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import {
  NOTHING_CHANGED,
  Operations,
  startOperation,
  type OperationRow,
  type Released,
} from '@tenure/operations/contract';
import { Database, TenantWork, type Transaction } from '@tenure/platform/database';
import { DAY, Loop, MINUTE, newId, runsOf, SECOND, SYSTEM_ACTOR } from '@tenure/platform/runtime';
import { readSettings, type TenantSettings } from '@tenure/policies/contract';
import { Identities } from '../identities/identity.commands';
import { releaseOf, type Release, type OperationKind } from '../operations/person-by-person';
import { INACTIVITY, QUIET_SINCE, reprieves } from './activity';

const NOTICE = 7 * DAY;

/** The tenant's owner is spared, so that the rule cannot leave a tenant that nobody can run. */
const INACTIVE = `users WHERE base_state = 'active' AND type = 'person' AND id IS DISTINCT FROM $3 AND ${QUIET_SINCE} < now() - make_interval(days => $2)`;

function ruleOf({ inactivity_since, inactivity_days, owner_id }: TenantSettings): unknown[] {
  return [inactivity_since, inactivity_days, owner_id];
}

/** Whoever an operation has covered gets a whole new span, so that an admin's "no" is not asked again a minute later. */
async function startWarnings(tx: Transaction, settings: TenantSettings): Promise<void> {
  await tx.lock('inactivity');
  const id = newId();
  const people = await tx.sql(
    `INSERT INTO operation_people (tenant_id, operation_id, user_id, assignment_ids, entitlement_ids, loses)
     SELECT tenant_id, $4, id, '{}', ARRAY(SELECT DISTINCT entitlement_id FROM assignments WHERE user_id = users.id), true
     FROM ${INACTIVE} AND NOT EXISTS (
       SELECT FROM operation_people JOIN operations ON operations.id = operation_id
       WHERE user_id = users.id AND kind = '${INACTIVITY}'
         AND (operations.created_at >= $1 OR finished_at IS NULL) AND coalesce(finished_at, now()) > now() - make_interval(days => $2 + 7))
     RETURNING user_id`,
    [...ruleOf(settings), id],
  );
  if (people.length === 0) return;
  const input = { inactivity_days: settings.inactivity_days };
  await startOperation(tx, {
    id,
    kind: INACTIVITY,
    actor: SYSTEM_ACTOR,
    input,
    total: people.length,
    result: NOTHING_CHANGED,
  });
}

/** An approval may come days later, so each is looked at again. */
async function release(tx: Transaction, _: OperationRow, people: Released[]): Promise<Release> {
  const still = await tx.sql<{ id: string }>(`SELECT id FROM ${INACTIVE} AND id = ANY ($4)`, [
    ...ruleOf(await readSettings(tx)),
    people.map(({ user_id }) => user_id),
  ]);
  const at = Date.now() + NOTICE;
  return releaseOf(
    still.map((user) => ({ type: 'set-deadline', userId: user.id, origin: INACTIVITY, at })),
    people.length,
  );
}

/** Finds who has been quiet for the tenant's span and, behind the brake, schedules their deactivation. */
@Injectable()
export class InactivityRule implements OperationKind, OnApplicationBootstrap, OnModuleDestroy {
  readonly name = INACTIVITY;
  readonly brake = { release };
  readonly cancellable = true;
  readonly undoable = true;
  private readonly loop = new Loop('inactivity', () => this.reviewAll());
  private readonly tenants: TenantWork;

  constructor(
    operations: Operations,
    private readonly database: Database,
    private readonly identities: Identities,
  ) {
    this.tenants = new TenantWork(database, INACTIVITY, 5 * MINUTE);
    operations.register(this);
  }

  onApplicationBootstrap(): void {
    this.loop.start();
  }

  onModuleDestroy(): Promise<void> {
    return this.loop.stop();
  }

  async review(tenantId: string): Promise<void> {
    const commands = await this.database.write(tenantId, async (tx) => {
      const settings = await readSettings(tx);
      if (settings.inactivity_days !== null) await startWarnings(tx, settings);
      return reprieves(tx, settings);
    });
    const context = { tenantId, actor: SYSTEM_ACTOR, requestId: null };
    for (const run of runsOf(commands, 500)) await this.identities.submit({ context, commands: run });
  }

  /** Its people are noted when it starts. */
  nextStep(): Promise<null> {
    return Promise.resolve(null);
  }

  private async reviewAll(): Promise<number> {
    if (!(await this.database.session.leads(INACTIVITY))) return 5 * SECOND;
    const tenants = await this.database.worker.sql<{ id: string }>(
      `SELECT id FROM tenants WHERE inactivity_days IS NOT NULL
       UNION SELECT tenant_id FROM scheduled_transitions WHERE status = 'pending' AND origin = '${INACTIVITY}'`,
    );
    for (const { id } of tenants) await this.tenants.run(id, () => this.review(id));
    return MINUTE;
  }
}
