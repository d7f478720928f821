import { Body, Controller, Param, Query } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database, isUnfiltered, type Page } from '@tenure/platform/database';
import { Choice, Endpoint, Id, PageQuery, schema, Who, type Caller } from '@tenure/platform/http';
import { forbidden, isoTime, notFound, present } from '@tenure/platform/runtime';
import { assignToGroup, changeRule, IN_FORCE, unassignFromGroup } from '@tenure/policies/contract';
import { sendCommand } from '../identities/send-command';
import { tallied } from '../identities/tallies';
import { LinkDetails } from '../links/link-desk';
import { PersonalTime } from '../users/personal-time';
import { UserRow } from '../users/users.projection';
import { AssignmentRow } from './assignments.projection';
import { SOURCE_TYPES } from './source';

const TARGET_TYPES = ['user', 'group', 'nhi'] as const;

type TargetType = (typeof TARGET_TYPES)[number];

class NewAssignment extends LinkDetails {
  @Id() entitlement_id!: string;
  @Choice(TARGET_TYPES) target_type!: TargetType;
  @Id() target_id!: string;
}

class AssignmentQuery extends PageQuery {
  @Choice(TARGET_TYPES, { optional: true }) target_type?: string;
  @Id({ optional: true }) target_id?: string;
  @Id({ optional: true }) entitlement_id?: string;
  @Choice(SOURCE_TYPES, { optional: true }) source?: string;
}

type Assignment = Omit<AssignmentRow, 'user_id' | 'assigned'> & {
  target_type: TargetType;
  target_id: string;
  policy_id: string | null;
  operation_id?: string;
};

/** The sources that identities hold, and the entitlements of groups. */
const ASSIGNMENTS = `(
  (SELECT id, tenant_id, entitlement_id, CASE WHEN user_id IN (SELECT id FROM machines) THEN 'nhi' ELSE 'user' END AS target_type,
         user_id AS target_id, source, origin_id, CASE source WHEN 'birthright' THEN origin_id END AS policy_id,
         parameters, justification, created_at, expires_at
  FROM assignments ORDER BY id)
  UNION ALL
  (SELECT id, tenant_id, entitlement_id, 'group', group_id, 'manual', NULL, NULL, NULL, justification, created_at, expires_at
  FROM group_assignments WHERE ${IN_FORCE} ORDER BY id)
) AS assignments`;

const ALL = `(${tallied(`name = 'assignments'`)}) + (SELECT count(*) FROM group_assignments WHERE ${IN_FORCE})`;

const returns = schema.row(AssignmentRow, {
  user_id: null,
  assigned: null,
  target_type: schema.choice(TARGET_TYPES),
  target_id: schema.id,
  policy_id: schema.orNull(schema.id),
});

/** A group's members change, and may include the caller. */
function assertUnlimited({ limit }: Caller): void {
  if (limit !== undefined) throw forbidden('beyond_limit', "A limited role cannot change a group's access.");
}

@Controller('governance/assignments')
export class AssignmentsController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly time: PersonalTime,
  ) {}

  @Endpoint('GET /', {
    needs: 'access:read',
    delegation: 'any',
    summary: 'List present assignments of every source',
    returns: schema.page(returns),
  })
  list(@Who() caller: Caller, @Query() query: AssignmentQuery): Promise<Page<Assignment>> {
    const filters = {
      'target_type = ?': query.target_type,
      'target_id = ?': query.target_id,
      'entitlement_id = ?': query.entitlement_id,
      'source = ?': query.source,
    };
    return this.database.page(
      caller,
      { from: ASSIGNMENTS, filters, order: 'id', total: isUnfiltered(query) ? ALL : undefined },
      query,
    );
  }

  @Endpoint('POST /', {
    needs: 'access:write',
    delegation: 'any',
    summary: 'Grant an entitlement by hand',
    status: 201,
    returns,
  })
  async create(@Who() caller: Caller, @Body() body: NewAssignment): Promise<Assignment> {
    const expiresAt = body.expires_at ? await this.time.instantOf(caller, body.target_id, body.expires_at) : null;
    const { entitlement_id, target_type, target_id, justification = null } = body;
    if (target_type === 'group') {
      assertUnlimited(caller);
      const given = { group_id: target_id, entitlement_id, justification, expires_at: isoTime(expiresAt) };
      const { id, operation_id } = await changeRule(this.bus, assignToGroup, caller, given);
      return { ...(await this.get(caller, id)), operation_id };
    }
    const target = await this.database.read(caller, (tx) => tx.find(UserRow, target_id));
    if (target && (target.type === 'person') !== (target_type === 'user')) throw notFound(target_type, 'target_id');
    const { assignmentId } = await sendCommand(this.bus, caller, {
      type: 'grant',
      userId: target_id,
      entitlementId: entitlement_id,
      expiresAt,
      justification,
    });
    return this.get(caller, present(assignmentId, 'the new assignment'));
  }

  @Endpoint('GET /:id', { needs: 'access:read', delegation: 'any', summary: 'Read an assignment', returns })
  async get(@Who() caller: Caller, @Param('id') id: string): Promise<Assignment> {
    const [assignment] = await this.database.read(caller, (tx) =>
      tx.sql<Assignment>(`SELECT * FROM ${ASSIGNMENTS} WHERE id = $1`, [id]),
    );
    if (assignment === undefined) throw notFound('assignment');
    return assignment;
  }

  @Endpoint('DELETE /:id', {
    needs: 'access:write',
    delegation: 'any',
    summary: "Remove a manual or adopted assignment, or a group's",
    returns,
  })
  async delete(@Who() caller: Caller, @Param('id') id: string): Promise<Assignment> {
    const assignment = await this.get(caller, id);
    if (assignment.target_type === 'group') {
      assertUnlimited(caller);
      return { ...assignment, operation_id: (await changeRule(this.bus, unassignFromGroup, caller, id)).operation_id };
    }
    await sendCommand(this.bus, caller, { type: 'revoke', userId: assignment.target_id, assignmentId: id });
    return assignment;
  }
}
