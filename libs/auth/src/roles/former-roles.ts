import { Injectable } from '@nestjs/common';
import { authorityOf } from '@tenure/lifecycle/contract';
import type { RoleReturns } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';
import type { Caller } from '@tenure/platform/http';
import type { UserRole } from './roles';
import { assertWithinReach } from './within-reach';

/** The roles that have ended, or that their holders cannot use at present. */
const OUT_OF_USE = `
  SELECT DISTINCT given.role
  FROM user_roles AS given
  JOIN users ON users.id = given.user_id
  WHERE given.user_id = ANY ($1) AND given.role <> 'member'
    AND (users.breaks <> given.breaks OR users.signs_in_since IS NULL)`;

@Injectable()
export class FormerRoles implements RoleReturns {
  async check(tx: Transaction, caller: Caller, userIds: string[]): Promise<void> {
    for (const { role } of await tx.sql<Pick<UserRole, 'role'>>(OUT_OF_USE, [userIds]))
      assertWithinReach(caller, ['auth:write', ...(await authorityOf(tx, role)).permissions]);
  }
}
