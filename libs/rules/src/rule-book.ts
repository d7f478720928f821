import { comparable, compileCondition, type CompiledCondition, type Condition, type Person } from './conditions';
import { Duties } from './duties';
import { mergeGrants, type Grant, type Holder, type Tie } from './grants';
import { Groups } from './groups';
import { PolicyWalk } from './policy-walk';
import { Roles, type Role } from './roles';

export const POLICY_STATUSES = ['active', 'inactive', 'archived'] as const;
export const EVALUATION_MODES = ['first_match', 'all_match'] as const;

export type PolicyStatus = (typeof POLICY_STATUSES)[number];
export type EvaluationMode = (typeof EVALUATION_MODES)[number];

export interface Policy {
  id: string;
  name: string;
  priority: number;
  conditions: Condition[];
  entitlement_ids: string[];
  role_ids: string[];
  status: PolicyStatus;
  evaluation_mode: EvaluationMode;
  grace_period_days: number;
}

export interface Rules {
  policies: Policy[];
  roles: Roles;
  groups: Groups;
  duties: Duties;
}

export function compareText(a: string, b: string): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

function byPrecedence(a: Policy, b: Policy): number {
  return a.priority - b.priority || compareText(comparable(a.name), comparable(b.name)) || compareText(a.id, b.id);
}

/** A tenant's rules, compiled. Decisions, simulations and explanations all ask this, so they cannot disagree. */
export class RuleBook implements Rules {
  /** Of every status: a disabled policy's grace period still applies to its holders. */
  readonly policies: Policy[];
  readonly roles: Roles;
  readonly groups: Groups;
  readonly duties: Duties;
  private readonly byId: Map<string, Policy>;
  private readonly walk: PolicyWalk;
  private readonly metaRoles: { role: Role; conditions: CompiledCondition[] }[];
  private readonly policyGrants = new Map<Policy, Grant[]>();

  constructor({
    policies = [],
    roles = new Roles([]),
    groups = new Groups([], []),
    duties = new Duties([]),
  }: Partial<Rules>) {
    [this.policies, this.roles, this.groups, this.duties] = [policies, roles, groups, duties];
    this.byId = new Map(policies.map((policy) => [policy.id, policy]));
    this.walk = new PolicyWalk(policies.filter((policy) => policy.status === 'active').sort(byPrecedence));
    this.metaRoles = roles.nodes
      .flatMap((role) =>
        role.criteria === null || role.deleted_at !== null
          ? []
          : { role, conditions: role.criteria.map(compileCondition) },
      )
      .sort((a, b) => compareText(a.role.id, b.role.id));
  }

  /** The rules if that policy were this, or with null were not there. */
  withPolicy(id: string, policy: Policy | null): RuleBook {
    const others = this.policies.filter((other) => other.id !== id);
    return new RuleBook({ ...this, policies: policy === null ? others : [...others, policy] });
  }

  policy(id: string): Policy | undefined {
    return this.byId.get(id);
  }

  /** Of a policy, a role or a group. */
  nameOf(id: string): string | null {
    return (this.policy(id) ?? this.roles.get(id))?.name ?? this.groups.get(id)?.display_name ?? null;
  }

  graceDaysOf(id: string): number {
    return (this.policy(id) ?? this.roles.get(id))?.grace_period_days ?? 0;
  }

  select(person: Person): Policy[] {
    return this.walk.select(person);
  }

  metaRolesOf(person: Person): Role[] {
    return this.metaRoles
      .filter(({ conditions }) => conditions.every((holds) => holds(person)))
      .map(({ role }) => role);
  }

  /** Its own entitlements, and those of its roles. */
  grantsOf(policy: Policy): Grant[] {
    let grants = this.policyGrants.get(policy);
    if (grants === undefined) {
      const origin = { type: 'birthright', originId: policy.id, until: null } as const;
      const own = policy.entitlement_ids.map((entitlementId) => ({ entitlementId, ...origin }));
      const ofRoles = policy.role_ids.flatMap((id) => this.roleGrants(id)).map((grant) => ({ ...grant, ...origin }));
      const merged = new Map(own.map((grant): [string, Grant] => [grant.entitlementId, grant]));
      for (const grant of ofRoles)
        if (!merged.get(grant.entitlementId)?.parameters) merged.set(grant.entitlementId, grant);
      this.policyGrants.set(policy, (grants = [...merged.values()]));
    }
    return grants;
  }

  /** All that the rules give the holder at that instant, by key, in the order in which conflicts are settled. */
  grants({ person, links }: Holder, asOf: number): Map<string, Grant> {
    const linked = (type: Tie['type']): Tie[] => links.filter((link) => link.type === type);
    const exclusions = linked('exclusion');
    // A role that is assigned after a review is as deliberate as a grant by hand.
    const allowed = (grants: Grant[], assigned = 0): Grant[] =>
      grants.filter(
        ({ entitlementId }) =>
          !exclusions.some(({ targetId, since = Infinity }) => targetId === entitlementId && since >= assigned),
      );
    const grants = [
      ...linked('role').flatMap((link) => allowed(this.roleGrants(link.targetId, link), link.since)),
      ...allowed([
        ...(person === null ? [] : this.select(person).flatMap((policy) => this.grantsOf(policy))),
        ...(person === null ? [] : this.metaRolesOf(person).flatMap(({ id }) => this.roleGrants(id))),
        ...linked('group').flatMap((link) => this.groups.grantsTo(link)),
      ]),
    ];
    return mergeGrants(grants.filter(({ until }) => until === null || until > asOf));
  }

  private roleGrants(id: string, assignment?: Tie): Grant[] {
    const parameters = this.roles.valuesFor(id, assignment?.parameters);
    return this.roles.entitlementsOf(id).map((entitlementId) => ({
      entitlementId,
      type: 'role',
      originId: id,
      until: assignment?.expiresAt ?? null,
      ...(assignment && { assigned: true }),
      ...(parameters && { parameters }),
    }));
  }
}
