import { Body, Controller, Param, Query } from '@nestjs/common';
import {
  DelegatedRole,
  delegatedRoles,
  duplicateRole,
  findAuthority,
  NO_LIMIT,
  READY_MADE_ROLES,
  ROLE_HOLDERS,
  type Authority,
} from '@tenure/lifecycle/contract';
import { Database, pageOf, type Page, type Transaction } from '@tenure/platform/database';
import { CommandRunner } from '@tenure/platform/event-store';
import { Endpoint, PageQuery, schema, Who, type Caller } from '@tenure/platform/http';
import { conflict, invalid, isoTime, notFound, unique } from '@tenure/platform/runtime';
import { applications } from '@tenure/policies/contract';
import { DelegatedRoleChanges, NewDelegatedRole } from './delegated-role.inputs';
import { assertMayPassOn, assertWithinReach } from './within-reach';

const { id, time, integer, json, list, orNull } = schema;
const SHOWN = { deleted_at: null, conditions: orNull(list(json)) };
const returns = schema.row(DelegatedRole, SHOWN);
const LISTED = schema.row(DelegatedRole, {
  ...SHOWN,
  id: orNull(id),
  created_at: orNull(time),
  updated_at: orNull(time),
  holders: integer,
});

const WRITES = { needs: 'auth:write', sensitive: true, returns } as const;

async function checked(
  tx: Transaction,
  caller: Caller,
  before: Authority,
  changes: DelegatedRoleChanges,
): Promise<Authority> {
  const {
    permissions = before.permissions,
    conditions = before.conditions,
    application_ids = before.application_ids,
    owned_applications = before.owned_applications,
  } = changes;
  if (conditions?.some(({ attribute }) => attribute === 'lifecycle_state'))
    throw invalid('conditions', 'must not test lifecycle_state, or a change of state would take people out of reach');
  for (const applicationId of changes.application_ids ?? [])
    if ((await applications.find(tx, applicationId)) === undefined) throw notFound('application', 'application_ids');
  const authority: Authority = {
    permissions: unique([...permissions, 'self:write']),
    conditions,
    application_ids,
    owned_applications,
  };
  assertWithinReach(caller, before.permissions);
  await assertMayPassOn(tx, caller, authority);
  return authority;
}

@Controller('delegated-roles')
export class DelegatedRolesController {
  constructor(
    private readonly database: Database,
    private readonly commands: CommandRunner,
  ) {}

  @Endpoint('GET /', {
    needs: 'auth:read',
    summary: "List the ready-made roles, which have no id, and then the tenant's own",
    returns: schema.page(LISTED),
  })
  list(@Who() { tenantId }: Caller, @Query() query: PageQuery): Promise<Page<object>> {
    return this.database.read(tenantId, async (tx) => {
      const own = await tx.sql<DelegatedRole>('SELECT * FROM delegated_roles WHERE deleted_at IS NULL ORDER BY name');
      const held = await tx.sql<{ role: string; count: number }>(
        `SELECT role, count(*)::integer FROM ${ROLE_HOLDERS} GROUP BY role`,
      );
      const unstored = { id: null, tenant_id: tenantId, created_at: null, updated_at: null };
      const roles = [...READY_MADE_ROLES.map((role) => ({ ...unstored, ...role })), ...own];
      return pageOf(
        roles.map((role) => ({ ...role, holders: held.find((each) => each.role === role.name)?.count ?? 0 })),
        query,
      );
    });
  }

  @Endpoint('POST /', { ...WRITES, summary: 'Define a role in Tenure itself', status: 201 })
  create(@Who() caller: Caller, @Body() body: NewDelegatedRole): Promise<DelegatedRole> {
    const { name, description = null } = body;
    return this.commands.run(caller, async (author) => {
      if ((await findAuthority(author.tx, name)) !== undefined) throw duplicateRole();
      const authority = await checked(author.tx, caller, { ...NO_LIMIT, permissions: [] }, body);
      return (await delegatedRoles.create(author, { ...authority, name, description, deleted_at: null })).row;
    });
  }

  @Endpoint('GET /:id', { needs: 'auth:read', summary: 'Read a role that the tenant has defined', returns })
  get(@Who() { tenantId }: Caller, @Param('id') roleId: string): Promise<DelegatedRole> {
    return this.database.read(tenantId, (tx) => delegatedRoles.get(tx, roleId));
  }

  @Endpoint('PATCH /:id', { ...WRITES, summary: 'Change a role, at once for its holders and their keys' })
  update(
    @Who() caller: Caller,
    @Param('id') roleId: string,
    @Body() body: DelegatedRoleChanges,
  ): Promise<DelegatedRole> {
    return this.commands.run(caller, async (author) => {
      const authority = await checked(author.tx, caller, await delegatedRoles.get(author.tx, roleId), body);
      return (await delegatedRoles.update(author, roleId, { ...authority, description: body.description })).row;
    });
  }

  @Endpoint('DELETE /:id', { ...WRITES, summary: 'Delete a role that nobody holds' })
  delete(@Who() caller: Caller, @Param('id') roleId: string): Promise<DelegatedRole> {
    return this.commands.run(caller, async (author) => {
      const { name } = await delegatedRoles.get(author.tx, roleId);
      if ((await author.tx.count(`${ROLE_HOLDERS} WHERE role = $1`, [name])) > 0)
        throw conflict('in_use', 'Someone has this role. Give them another first.');
      return (await delegatedRoles.update(author, roleId, { deleted_at: isoTime(Date.now()) }, 'deleted')).row;
    });
  }
}
