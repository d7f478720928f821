import { Controller } from '@nestjs/common';
import { Answers, type Command, route } from '@tenure/platform/bus';
import { type Author, CommandRunner, type Fields } from '@tenure/platform/event-store';
import { conflict, invalid, isoTime, notFound } from '@tenure/platform/runtime';
import { entitlements } from '../catalogue/catalogue.resources';
import type { Changed } from '../managed/managed';
import { logChange } from '../rule-changes/rule-changes';
import { type GroupAssignment, groupAssignments, groups, IN_FORCE } from './group.resources';

export type NewGroupAssignment = Omit<Fields<GroupAssignment>, 'deleted_at'>;

export const assignToGroup = route<NewGroupAssignment, Changed<GroupAssignment>>('policies', 'assign-to-group');
export const unassignFromGroup = route<string, Changed<GroupAssignment>>('policies', 'unassign-from-group');

async function assign(author: Author, input: NewGroupAssignment): Promise<Changed<GroupAssignment>> {
  const { tx } = author;
  const { group_id, entitlement_id, expires_at } = input;
  if (!(await groups.find(tx, group_id))) throw notFound('group', 'target_id');
  if (!(await entitlements.find(tx, entitlement_id))) throw notFound('entitlement', 'entitlement_id');
  if (expires_at !== null && Date.parse(expires_at) <= Date.now()) throw invalid('expires_at', 'must be in the future');
  if (
    (await tx.count(`group_assignments WHERE group_id = $1 AND entitlement_id = $2 AND ${IN_FORCE}`, [
      group_id,
      entitlement_id,
    ])) > 0
  ) {
    throw conflict('duplicate_assignment', 'This group has this entitlement already.', 'entitlement_id');
  }
  const { row } = await groupAssignments.create(author, { ...input, deleted_at: null });
  return logChange(author, { subject: 'group', subject_id: group_id, before: null, after: row });
}

@Controller()
export class GroupAssignmentHandlers {
  constructor(private readonly commands: CommandRunner) {}

  @Answers(assignToGroup)
  assign({ context, payload }: Command<NewGroupAssignment>): Promise<Changed<GroupAssignment>> {
    return this.commands.run(context, (author) => assign(author, payload));
  }

  @Answers(unassignFromGroup)
  unassign({ context, payload: id }: Command<string>): Promise<Changed<GroupAssignment>> {
    return this.commands.run(context, async (author) => {
      const before = await groupAssignments.get(author.tx, id);
      const { row } = await groupAssignments.update(author, id, { deleted_at: isoTime(Date.now()) }, 'deleted');
      return logChange(author, { subject: 'group', subject_id: row.group_id, before, after: row });
    });
  }
}
