import { Body, Controller, Param, Query, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import {
  getOperation,
  OPERATION,
  OPERATION_ERROR,
  type Operation,
  type OperationError,
} from '@tenure/operations/contract';
import { Bus } from '@tenure/platform/bus';
import { Database, readPage, type Listing, type Page, type Transaction } from '@tenure/platform/database';
import { DateOrTime, Endpoint, Flag, Ids, PageQuery, schema, Text, Who, type Caller } from '@tenure/platform/http';
import { conflict, invalid } from '@tenure/platform/runtime';
import { groups, RulesCache } from '@tenure/policies/contract';
import { hasGone } from '@tenure/rules';
import { startBulk } from '../bulk/bulk.routes';
import { decideIdentities } from '../identities/identity.commands';
import { progressOf } from '../operations/person-by-person';
import { PersonalTime } from '../users/personal-time';
import type { UserRow } from '../users/users.projection';
import { LINK_FIELDS, LinkDesk, PRESENT, type LinkView, type ShownLink } from './link-desk';

const AT_ONCE = 1000;

class NewMembers {
  @Ids({ most: 100_000, description: `More than ${AT_ONCE} are added by an operation, and the answer is 202.` })
  member_ids!: string[];
  @DateOrTime({ nullable: true, description: "A bare date means the end of that day in the tenant's time zone." })
  expires_at?: string | null;
  @Text({ optional: true, description: 'The outside directory that keeps these memberships.' }) managed_by?: string;
}

class MemberQuery extends PageQuery {
  @Flag({ optional: true, description: 'Also lists the members of the groups below it.' }) nested?: boolean;
}

interface Added {
  group_id: string;
  added: number;
  errors: OperationError[];
}

const VIEW: LinkView = { type: 'group', columns: 'target_id AS group_id, managed_by' };
const text = schema.orNull(schema.text);
const MEMBER = schema.object({
  id: schema.id,
  user_id: schema.id,
  group_id: schema.id,
  type: schema.text,
  display_name: text,
  email: text,
  state: schema.text,
  managed_by: text,
  created_at: schema.time,
  expires_at: schema.orNull(schema.time),
});
const ADDED = schema.object({ group_id: schema.id, added: schema.integer, errors: schema.list(OPERATION_ERROR) });

function memberListing(groupIds: string[]): Listing {
  return {
    select: `user_id AS id, user_id, target_id AS group_id, users.type, display_name, email, state, managed_by, links.created_at, expires_at`,
    from: 'links JOIN users ON users.id = user_id',
    filters: {
      // Someone who is in several of the groups is listed once.
      'links.id IN (SELECT DISTINCT ON (user_id) id FROM links WHERE target_id = ANY (?) AND ended_at IS NULL ORDER BY user_id, id)':
        groupIds.length > 1 ? groupIds : undefined,
      ...PRESENT,
      'target_id = ANY (?)': groupIds,
    },
    order: 'user_id',
  };
}

/** Before anything is sent, so that a list with a wrong id adds nobody. */
async function checkMembers(tx: Transaction, { member_ids, managed_by }: NewMembers): Promise<void> {
  const states = new Map(
    (await tx.sql<UserRow>('SELECT id, base_state FROM users WHERE id = ANY ($1)', [member_ids])).map((user) => [
      user.id,
      user.base_state,
    ]),
  );
  for (const id of member_ids) {
    const state = states.get(id);
    if (state === undefined) throw invalid('member_ids', `${id} is not an identity of this tenant`);
    if (hasGone(state) && managed_by === undefined)
      throw conflict('invalid_state', `${id} is ${state}, and cannot be given access.`, 'member_ids');
  }
}

@Controller('groups/:id/members')
export class GroupMembersController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly rules: RulesCache,
    private readonly links: LinkDesk,
    private readonly time: PersonalTime,
  ) {}

  @Endpoint('GET /', { needs: 'access:read', summary: "List a group's members", returns: schema.page(MEMBER) })
  list(@Who() caller: Caller, @Param('id') id: string, @Query() query: MemberQuery): Promise<Page<object>> {
    return this.database.read(caller.tenantId, async (tx) => {
      await groups.get(tx, id);
      return readPage(
        tx,
        memberListing(query.nested ? (await this.rules.current(tx)).book.groups.subtree(id) : [id]),
        query,
      );
    });
  }

  @Endpoint('POST /', {
    needs: 'access:write',
    summary: 'Add members to a group',
    status: 201,
    returns: { oneOf: [ADDED, OPERATION] },
  })
  async add(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Body() body: NewMembers,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Added | Operation> {
    const { member_ids: userIds, expires_at, managed_by: managedBy } = body;
    await this.database.read(caller.tenantId, async (tx) => {
      await groups.get(tx, id);
      await checkMembers(tx, body);
    });
    const expiresAt = expires_at ? await this.time.instantOf(caller, null, expires_at) : null;
    if (expiresAt !== null && expiresAt <= Date.now()) throw invalid('expires_at', 'must be in the future');
    const link = { type: 'group', targetId: id, expiresAt, ...(managedBy && { managedBy }) } as const;
    const expiry = expires_at === undefined ? 'kept' : undefined;
    if (userIds.length > AT_ONCE) {
      const input = { operation_type: 'add_to_group', link, expiry, reason: null, attributes: null } as const;
      const operationId = await this.bus.request(startBulk, caller, { input, userIds });
      reply.status(202);
      return this.database.read(caller.tenantId, (tx) => getOperation(tx, operationId));
    }
    const commands = userIds.map(
      (userId) => ({ type: 'link', userId, link, justification: null, replace: true, expiry }) as const,
    );
    const { counts, errors } = progressOf(
      commands.length,
      commands,
      await this.bus.request(decideIdentities, caller, commands),
    );
    return { group_id: id, added: counts.changed ?? 0, errors };
  }

  @Endpoint('DELETE /:user_id', {
    needs: 'access:write',
    summary: 'Remove a member from a group',
    returns: schema.object({ ...LINK_FIELDS, group_id: schema.id, managed_by: text }),
  })
  remove(@Who() caller: Caller, @Param('id') id: string, @Param('user_id') userId: string): Promise<ShownLink> {
    return this.links.remove(caller, VIEW, userId, id);
  }
}
