import { Body, Controller, Param } from '@nestjs/common';
import { activeAdmins, lastAdmin } from '@tenure/lifecycle/contract';
import { Database } from '@tenure/platform/database';
import { CommandRunner } from '@tenure/platform/event-store';
import { Choice, Endpoint, schema, Who, type Caller } from '@tenure/platform/http';
import { conflict } from '@tenure/platform/runtime';
import { sameJson } from '@tenure/rules';
import { giveRole, permissionsOf, roleOf, ROLES, type Role } from './roles';
import { assertWithinReach } from './within-reach';

class RoleInput {
  @Choice(ROLES) role!: Role;
}

interface RoleOfUser {
  user_id: string;
  role: Role;
}

const returns = schema.object({ user_id: schema.id, role: schema.choice(ROLES) });

@Controller('users')
export class RolesController {
  constructor(
    private readonly database: Database,
    private readonly commands: CommandRunner,
  ) {}

  @Endpoint('GET /:id/role', { needs: 'auth:read', summary: "Read a user's role in Tenure itself", returns })
  get(@Who() caller: Caller, @Param('id') id: string): Promise<RoleOfUser> {
    return this.database.read(caller.tenantId, async (tx) => ({ user_id: id, role: await roleOf(tx, id) }));
  }

  @Endpoint('PUT /:id/role', {
    sensitive: true,
    needs: 'auth:write',
    summary: "Set a user's role in Tenure itself",
    returns,
  })
  set(@Who() caller: Caller, @Param('id') id: string, @Body() { role }: RoleInput): Promise<RoleOfUser> {
    return this.commands.run(caller, async (author) => {
      if (id === caller.userId) throw conflict('own_account', 'You cannot change your own role. Another admin can.');
      assertWithinReach(caller, permissionsOf(role, caller.tenantId));
      if (role !== 'admin' && sameJson(await activeAdmins(author.tx), [id])) throw lastAdmin();
      await giveRole(author, id, role);
      return { user_id: id, role };
    });
  }
}
