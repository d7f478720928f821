import { Injectable } from '@nestjs/common';
import { decideIdentities, type IdentityCommand } from '@tenure/lifecycle/contract';
import { Bus } from '@tenure/platform/bus';
import { Database, Transaction } from '@tenure/platform/database';
import { conflict, isId, notFound, resultOf, runsOf, type CommandContext } from '@tenure/platform/runtime';
import { changeRule, groupRoutes, GroupRow, groups, IN_FORCE, unassignFromGroup } from '@tenure/policies/contract';
import { sameJson, type Attributes } from '@tenure/rules';
import { shown } from '../../hr-files/table';
import { documentOf, requiredText } from '../documents/normalise';
import type { Relation } from '../filters/filter-sql';
import { checkVersion, member, SCIM_FEED, type ScimRequest } from '../protocol/messages';
import { GROUP_TYPE } from '../protocol/schemas';
import { scimError } from '../protocol/scim-errors';
import { commonAttribute, findBy, versionOf, type ResourceStore, type StoredResource } from './resource-store';
import { userRelation } from './user-relation';

const MEMBERS = `links JOIN users ON users.id = user_id WHERE target_id = resource.id AND ended_at IS NULL
  AND users.type = 'person' AND users.id IS DISTINCT FROM (SELECT owner_id FROM tenants)`;

const MEMBER_LIST = `(SELECT coalesce(jsonb_agg(jsonb_strip_nulls(jsonb_build_object(
  'value', user_id, 'display', users.display_name, 'type', 'User')) ORDER BY user_id), '[]') FROM ${MEMBERS})`;

const groupRelation: Relation = {
  from: 'groups AS resource WHERE resource.deleted_at IS NULL',
  attribute(name) {
    if (name === 'members') return MEMBER_LIST;
    const column = name === 'displayName' ? 'display_name' : name === 'externalId' ? 'external_id' : null;
    return commonAttribute(GROUP_TYPE, name) ?? (column === null ? 'NULL::jsonb' : `to_jsonb(resource.${column})`);
  },
};

type Row = GroupRow & { members: Attributes[] | null; changes: string };

function memberIds({ members }: Attributes): Set<string> {
  const ids = [members ?? []].flat().map((each) => member(each, 'value'));
  if (!ids.every((id) => typeof id === 'string')) throw scimError('invalidValue', 'Each member needs a value.');
  return new Set(ids.map((id) => id.toLowerCase()));
}

function fieldsOf(document: Attributes): Pick<GroupRow, 'display_name' | 'external_id'> {
  return {
    display_name: requiredText(document, 'displayName'),
    external_id: document.externalId ? requiredText(document, 'externalId') : null,
  };
}

/** SCIM's groups are Tenure's own. The memberships that it makes are marked as managed by it. */
@Injectable()
export class ScimGroups implements ResourceStore {
  readonly type = GROUP_TYPE;
  readonly relation = groupRelation;

  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
  ) {}

  async load(
    tx: Transaction,
    ids: string[],
    wants: (name: string) => boolean,
    base: string,
  ): Promise<StoredResource[]> {
    const rows = await tx.sql<Row>(
      `SELECT resource.*, ${wants('members') ? MEMBER_LIST : 'NULL'} AS members,
              (SELECT count(*) || '-' || count(ended_at) FROM links WHERE target_id = resource.id) AS changes
       FROM ${groupRelation.from} AND resource.id = ANY ($1)`,
      [ids],
    );
    return rows.map(({ id, display_name, external_id, members, changes, created_at, updated_at }) => ({
      id,
      document: {
        displayName: display_name,
        ...(external_id !== null && { externalId: external_id }),
        ...(members && {
          members: members.map((each) => ({ ...each, $ref: `${base}/Users/${each.value as string}` })),
        }),
      },
      meta: { created: created_at, lastModified: updated_at },
      stamp: `${updated_at} ${changes}`,
    }));
  }

  async create({ context, body }: ScimRequest): Promise<string> {
    const document = documentOf(GROUP_TYPE, body);
    const [fields, members] = [fieldsOf(document), memberIds(document)];
    await this.database.read(context.tenantId, (tx) => this.check(tx, null, fields.display_name, members));
    const { id } = await this.bus.request(groupRoutes.create, context, { ...fields, type: SCIM_FEED });
    await this.changeMembers(context, id, members, new Set());
    return id;
  }

  /** Only the difference is sent, so requests that cross do not undo each other's members. */
  async update(request: ScimRequest, id: string, change: (document: Attributes) => Attributes): Promise<void> {
    const { context } = request;
    const { changes, added, removed } = await this.database.read(context.tenantId, async (tx) => {
      const { document } = await this.current(tx, request, id);
      const after = change(document);
      const [was, is, had, has] = [fieldsOf(document), fieldsOf(after), memberIds(document), memberIds(after)];
      await this.check(tx, id, was.display_name === is.display_name ? null : is.display_name, has.difference(had));
      return { changes: sameJson(was, is) ? null : is, added: has.difference(had), removed: had.difference(has) };
    });
    if (changes !== null) await this.bus.request(groupRoutes.update, context, { id, changes });
    await this.changeMembers(context, id, added, removed);
  }

  /** An identity provider cannot first take away what keeps a group in use, so this does. Its children move up. */
  async delete(request: ScimRequest, id: string): Promise<void> {
    const { context } = request;
    const ids = (query: string): Promise<string[]> =>
      this.database.read(context.tenantId, async (tx) =>
        (await tx.sql<{ id: string }>(query, [id])).map((row) => row.id),
      );
    const { parent_id } = await this.database.read(context.tenantId, async (tx) => {
      await this.current(tx, request, id);
      return groups.get(tx, id);
    });
    await this.changeMembers(
      context,
      id,
      new Set(),
      new Set(await ids('SELECT user_id AS id FROM links WHERE target_id = $1 AND ended_at IS NULL')),
    );
    for (const child of await ids('SELECT id FROM groups WHERE parent_id = $1 AND deleted_at IS NULL')) {
      await changeRule(this.bus, groupRoutes.update, context, { id: child, changes: { parent_id } });
    }
    for (const given of await ids(`SELECT id FROM group_assignments WHERE group_id = $1 AND ${IN_FORCE}`))
      await changeRule(this.bus, unassignFromGroup, context, given);
    await this.bus.request(groupRoutes.delete, context, id);
  }

  private async current(tx: Transaction, request: ScimRequest, id: string): Promise<StoredResource> {
    const [group] = await this.load(tx, [id], () => true, request.base);
    if (group === undefined) throw notFound('group');
    checkVersion(request, versionOf(group));
    return group;
  }

  private async check(tx: Transaction, id: string | null, name: string | null, added: Set<string>): Promise<void> {
    if (name !== null && ((await findBy(tx, this, 'displayName', name)) ?? id) !== id)
      throw conflict('duplicate_name', 'Another group has this displayName.');
    const known = await tx.sql<{ id: string }>(
      `SELECT resource.id FROM ${userRelation.from} AND resource.id = ANY ($1)`,
      [[...added].filter(isId)],
    );
    const [unknown] = added.difference(new Set(known.map((user) => user.id)));
    if (unknown !== undefined) throw scimError('invalidValue', `The member ${shown(unknown)} is not a user.`);
  }

  private async changeMembers(
    context: CommandContext,
    targetId: string,
    added: Set<string>,
    removed: Set<string>,
  ): Promise<void> {
    const link = { type: 'group', targetId, expiresAt: null, managedBy: SCIM_FEED } as const;
    const commands: IdentityCommand[] = [
      ...[...removed].map((userId) => ({ type: 'unlink', userId, linkType: 'group', targetId }) as const),
      ...[...added].map((userId) => ({ type: 'link', userId, link, justification: null, replace: true }) as const),
    ];
    for (const run of runsOf(commands, 1000)) {
      for (const [index, answer] of (await this.bus.request(decideIdentities, context, run)).entries()) {
        // Another request may have removed the member first.
        if (run[index]?.type === 'link' || ('refusal' in answer && answer.refusal.kind !== 'not_found'))
          resultOf(answer);
      }
    }
  }
}
