import type { EventBody, StreamKind } from '@tenure/platform/event-store';
import { birthrightPolicies } from '../birthright/policy.resource';
import { groupAssignments, groups } from '../groups/group.resources';
import { roles } from '../roles/role.resource';
import { sodRules } from '../separation-of-duties/sod-rules';

/** The events that may come with an entry in `rule_changes`. */
export const ruleEvents: StreamKind<EventBody> = {
  upcasters: Object.fromEntries(
    [birthrightPolicies, roles, groups, groupAssignments, sodRules].flatMap(({ kind }) =>
      Object.entries(kind.upcasters),
    ),
  ),
};
