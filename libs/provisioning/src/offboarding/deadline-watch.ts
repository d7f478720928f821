import { Injectable } from '@nestjs/common';
import { raiseAlert } from '@tenure/operations/contract';
import { Database, TenantWork } from '@tenure/platform/database';
import { Background, SECOND } from '@tenure/platform/runtime';
import { lockAccounts } from '../deliveries/delivery';
import { Offboarding } from './offboarding';

const OVERDUE = 'verified_at IS NULL AND ended_at IS NULL AND NOT alerted AND deadline < now()';

/** Raises one alert for all of a tenant's offboardings that have passed their deadline since the last look. */
@Injectable()
export class DeadlineWatch extends Background {
  private readonly tenants: TenantWork;

  constructor(private readonly database: Database) {
    super('offboarding deadlines');
    this.tenants = new TenantWork(database, 'offboarding deadlines');
  }

  protected async round(): Promise<number> {
    for (const { tenant_id } of await this.database.worker.sql<Offboarding>(
      `SELECT DISTINCT tenant_id FROM offboardings WHERE ${OVERDUE}`,
    )) {
      await this.tenants.run(tenant_id, () =>
        this.database.write(tenant_id, async (tx) => {
          await lockAccounts(tx);
          const [first, ...others] = await tx.sql<Offboarding>(
            `UPDATE offboardings SET alerted = true WHERE ${OVERDUE} RETURNING user_id`,
          );
          if (first === undefined) return;
          const whose = others.length === 0 ? "A leaver's access" : `The access of ${others.length + 1} leavers`;
          await raiseAlert(tx, {
            kind: 'offboarding_overdue',
            message: `${whose} has not been verified as gone by the deadline.`,
            user_id: others.length === 0 ? first.user_id : null,
          });
        }),
      );
    }
    return 5 * SECOND;
  }
}
