import { type Grant, sooner, type Tie } from './grants';
import { Tree } from './tree';

export interface Group {
  id: string;
  display_name: string;
  parent_id: string | null;
  deleted_at: string | null;
}

export interface GroupEntitlement {
  group_id: string;
  entitlement_id: string;
  expires_at: string | null;
}

/** A member of a group is a member of its ancestors. */
export class Groups extends Tree<Group> {
  private readonly byGroup: Map<string, GroupEntitlement[]>;

  constructor(
    groups: Group[],
    readonly entitlements: GroupEntitlement[],
  ) {
    super(groups, (group) => group.parent_id);
    this.byGroup = Map.groupBy(entitlements, (given) => given.group_id);
  }

  grantsTo({ targetId, expiresAt }: Tie): Grant[] {
    return this.lineage(targetId)
      .flatMap(({ id }) => this.byGroup.get(id) ?? [])
      .map(({ group_id, entitlement_id, expires_at }) => ({
        entitlementId: entitlement_id,
        type: 'group',
        originId: group_id,
        until: sooner(expiresAt, expires_at === null ? null : Date.parse(expires_at)),
      }));
  }
}
