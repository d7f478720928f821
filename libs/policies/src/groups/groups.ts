import { Defaults, ForeignId, Id, Note, PageQuery, Text } from '@tenure/platform/http';
import { conflict } from '@tenure/platform/runtime';
import { routesOf, type Managed, type ManagedRoutes } from '../managed/managed';
import { checkReferences } from '../managed/references';
import { logChange } from '../rule-changes/rule-changes';
import { readGroups } from '../tenant-rules/read-rules';
import { groups, IN_FORCE, type GroupRow } from './group.resources';

class GroupDetails {
  @Note() description?: string | null;
  @Text({ optional: true, most: 64, description: 'Such as department, team or project.' })
  type?: string;
  @Id({ nullable: true }) parent_id?: string | null;
  @ForeignId({ nullable: true }) external_id?: string | null;
}

const DEFAULTS = { description: null, type: 'team', parent_id: null, external_id: null, deleted_at: null };

@Defaults(DEFAULTS)
class NewGroup extends GroupDetails {
  @Text() display_name!: string;
}

class GroupChanges extends GroupDetails {
  @Text({ optional: true }) display_name?: string;
}

class GroupQuery extends PageQuery {
  @Text({ optional: true }) display_name?: string;
  @Text({ optional: true }) type?: string;
  @Id({ optional: true }) parent_id?: string;
}

export const managedGroups: Managed<GroupRow, NewGroup, GroupChanges, GroupQuery> = {
  path: 'groups',
  one: 'a group',
  many: 'groups',
  area: 'access',
  resource: groups,
  inputs: { create: NewGroup, change: GroupChanges, query: GroupQuery },
  list: ({ display_name, type, parent_id }) => ({
    filters: { 'display_name = ?': display_name, 'type = ?': type, 'parent_id = ?': parent_id },
    order: 'display_name',
  }),
  async create(author, input) {
    await checkReferences(author.tx, 'groups', 'parent_id', input.parent_id);
    return (await groups.create(author, { ...DEFAULTS, ...input })).row;
  },
  async update(author, before, changes) {
    await checkReferences(author.tx, 'groups', 'parent_id', changes.parent_id);
    const { row } = await groups.update(author, before.id, changes);
    if (row.parent_id === before.parent_id) return row;
    if ((await readGroups(author.tx)).isOwnAncestor(row.id)) {
      throw conflict('cycle', 'A group cannot lie below itself.', 'parent_id');
    }
    return logChange(author, { subject: 'group', before, after: row });
  },
  uses: {
    'groups WHERE parent_id = $1 AND deleted_at IS NULL': 'This group still has groups below it.',
    'links WHERE target_id = $1 AND ended_at IS NULL': 'This group still has members.',
    [`group_assignments WHERE group_id = $1 AND ${IN_FORCE}`]: 'This group still has entitlements.',
  },
};

export const groupRoutes = routesOf(managedGroups) as ManagedRoutes<GroupRow, NewGroup, GroupChanges>;
