import { Body, Controller, Param } from '@nestjs/common';
import { activeAdmins, findAuthority, lastAdmin, READY_MADE_ROLES } from '@tenure/lifecycle/contract';
import { Database } from '@tenure/platform/database';
import { CommandRunner } from '@tenure/platform/event-store';
import { Endpoint, Field, schema, Who, type Caller } from '@tenure/platform/http';
import { conflict, invalid } from '@tenure/platform/runtime';
import { sameJson } from '@tenure/rules';
import { ROLE_NAME, roleNameProblem } from './delegated-role.inputs';
import { giveRole, roleOf, ROLES } from './roles';
import { assertMayPassOn } from './within-reach';

const KNOWN = [...ROLES, ...READY_MADE_ROLES.map(({ name }) => name)];

class RoleInput {
  @Field(
    {
      schema: {
        type: String,
        example: 'admin',
        oneOf: [{ enum: KNOWN }, { pattern: ROLE_NAME.source, not: { enum: KNOWN } }],
      },
      check: roleNameProblem,
    },
    { description: 'A built-in role, or the name of one that the tenant has defined.' },
  )
  role!: string;
}

interface RoleOfUser {
  user_id: string;
  role: string;
}

const returns = schema.object({ user_id: schema.id, role: schema.text });

@Controller('users')
export class RolesController {
  constructor(
    private readonly database: Database,
    private readonly commands: CommandRunner,
  ) {}

  @Endpoint('GET /:id/role', {
    needs: 'auth:read',
    delegation: 'people',
    summary: "Read a user's role in Tenure itself",
    returns,
  })
  get(@Who() caller: Caller, @Param('id') id: string): Promise<RoleOfUser> {
    return this.database.read(caller, async (tx) => ({ user_id: id, role: await roleOf(tx, id) }));
  }

  @Endpoint('PUT /:id/role', {
    sensitive: true,
    needs: 'auth:write',
    delegation: 'people',
    summary: "Set a user's role in Tenure itself",
    returns,
  })
  set(@Who() caller: Caller, @Param('id') id: string, @Body() { role }: RoleInput): Promise<RoleOfUser> {
    return this.commands.run(caller, async (author) => {
      if (id === caller.userId) throw conflict('own_account', 'You cannot change your own role. Another admin can.');
      const authority = await findAuthority(author.tx, role);
      if (authority === undefined)
        throw invalid('role', `must be one of ${KNOWN.join(', ')}, or a role of this tenant`);
      await assertMayPassOn(author.tx, caller, authority);
      if (role !== 'admin' && sameJson(await activeAdmins(author.tx), [id])) throw lastAdmin();
      await giveRole(author, id, role);
      return { user_id: id, role };
    });
  }
}
