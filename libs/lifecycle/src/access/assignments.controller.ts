import { Body, Controller, Param, Query } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database, type Page } from '@tenure/platform/database';
import { type Caller, Choice, DateOrTime, Endpoint, Id, Note, PageQuery, schema, Who } from '@tenure/platform/http';
import { notFound, present } from '@tenure/platform/runtime';

import { sendCommand } from '../identities/send-command';
import { PersonalTime } from '../users/personal-time';
import { AssignmentRow } from './assignments.projection';
import { SOURCE_TYPES } from './source';

const TARGET_TYPES = ['user'] as const;

class NewAssignment {
  @Id() entitlement_id!: string;
  @Choice(TARGET_TYPES) target_type!: 'user';
  @Id() target_id!: string;
  @DateOrTime({ nullable: true, description: "Read as a leaver's date is: a bare date means the end of that day." })
  expires_at?: string | null;
  @Note() justification?: string | null;
}

class AssignmentQuery extends PageQuery {
  @Id({ optional: true }) target_id?: string;
  @Id({ optional: true }) entitlement_id?: string;
  @Choice(SOURCE_TYPES, { optional: true }) source?: string;
}

type Assignment = Omit<AssignmentRow, 'user_id' | 'origin_id'> & {
  target_type: 'user';
  target_id: string;
  policy_id: string | null;
};

const COLUMNS = `
  id, tenant_id, entitlement_id, 'user' AS target_type, user_id AS target_id, source,
  origin_id AS policy_id, justification, created_at, expires_at`;

const returns = schema.row(AssignmentRow, {
  user_id: null,
  origin_id: null,
  target_type: schema.choice(TARGET_TYPES),
  target_id: schema.id,
  policy_id: schema.orNull(schema.id),
});

@Controller('governance/assignments')
export class AssignmentsController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly time: PersonalTime,
  ) {}

  @Endpoint('GET /', {
    needs: 'access:read',
    summary: 'List present assignments of every source',
    returns: schema.page(returns),
  })
  list(@Who() caller: Caller, @Query() query: AssignmentQuery): Promise<Page<Assignment>> {
    const filters = {
      'user_id = ?': query.target_id,
      'entitlement_id = ?': query.entitlement_id,
      'source = ?': query.source,
    };
    return this.database.page(caller.tenantId, { select: COLUMNS, from: 'assignments', filters, order: 'id' }, query);
  }

  @Endpoint('POST /', { needs: 'access:write', summary: 'Grant an entitlement by hand', status: 201, returns })
  async create(@Who() caller: Caller, @Body() body: NewAssignment): Promise<Assignment> {
    const expiresAt = body.expires_at ? await this.time.instantOf(caller, body.target_id, body.expires_at) : null;
    const { assignmentId } = await sendCommand(this.bus, caller, {
      type: 'grant',
      userId: body.target_id,
      entitlementId: body.entitlement_id,
      expiresAt,
      justification: body.justification ?? null,
    });
    return this.get(caller, present(assignmentId, 'the new assignment'));
  }

  @Endpoint('GET /:id', { needs: 'access:read', summary: 'Read an assignment', returns })
  async get(@Who() caller: Caller, @Param('id') id: string): Promise<Assignment> {
    const [assignment] = await this.database.read(caller.tenantId, (tx) =>
      tx.sql<Assignment>(`SELECT ${COLUMNS} FROM assignments WHERE id = $1`, [id]),
    );
    if (assignment === undefined) throw notFound('assignment');
    return assignment;
  }

  @Endpoint('DELETE /:id', { needs: 'access:write', summary: 'Remove a manual assignment', returns })
  async delete(@Who() caller: Caller, @Param('id') id: string): Promise<Assignment> {
    const assignment = await this.get(caller, id);
    await sendCommand(this.bus, caller, { type: 'revoke', userId: assignment.target_id, assignmentId: id });
    return assignment;
  }
}
