import { entitlementsOf, type TenantRules } from '@tenure/policies/contract';
import {
  exemptionsIn,
  explain,
  type Condition,
  type Holder,
  type Person,
  type Policy,
  type RuleBook,
} from '@tenure/rules';
import { holderOf } from '../access/reconcile-sources';
import { entitlementsIn } from '../access/source';
import type { Identity } from '../identities/identity';
import { linkTo } from '../links/link';
import { describeConflict } from '../separation-of-duties/separate-duties';
import { isEmployed, stateName } from '../timeline/states';

export const REASON_CODES = [
  'state',
  'sod_conflict',
  'excluded',
  'condition_failed',
  'policy_inactive',
  'walk_ended',
  'not_assigned',
  'not_a_member',
  'on_its_way',
  'no_source',
] as const;

/** One thing that stands between an identity and the use of an entitlement. */
export interface Reason {
  code: (typeof REASON_CODES)[number];
  message: string;
  /** The policy, role, group or SoD rule. */
  id?: string;
  name?: string;
  failed_conditions?: Condition[];
}

function failing(rule: Pick<Policy, 'id' | 'name' | 'conditions'>, person: Person): Reason[] {
  const { id, name, conditions } = rule;
  const results = explain(rule, person).conditions;
  const failed_conditions = conditions.filter((_, index) => results[index]?.matched === false);
  if (failed_conditions.length === 0) return [];
  const listed = failed_conditions.map(({ attribute, operator, value }) =>
    [attribute, operator, JSON.stringify(value ?? undefined)].join(' ').trim(),
  );
  return [
    { code: 'condition_failed', message: `"${name}" needs ${listed.join(' and ')}.`, id, name, failed_conditions },
  ];
}

function policyReasons(book: RuleBook, person: Person, entitlementId: string): Reason[] {
  const selected = book.select(person);
  return book.policies
    .filter(
      (policy) =>
        policy.status !== 'archived' &&
        !selected.includes(policy) &&
        entitlementsOf(book, policy).includes(entitlementId),
    )
    .flatMap((policy): Reason[] => {
      const { id, name, status } = policy;
      const failed = failing(policy, person);
      if (status !== 'active')
        return [{ code: 'policy_inactive', message: `The policy "${name}" is inactive.`, id, name }, ...failed];
      const message = `"${name}" matches, but "${String(selected.at(-1)?.name)}" comes first and ends the walk.`;
      return failed.length > 0 ? failed : [{ code: 'walk_ended', message, id, name }];
    });
}

function roleReasons(book: RuleBook, { person, links }: Holder, entitlementId: string): Reason[] {
  return book.roles.nodes
    .filter(
      ({ id, deleted_at }) =>
        deleted_at === null &&
        !links.some(({ targetId }) => targetId === id) &&
        book.roles.entitlementsOf(id).includes(entitlementId),
    )
    .flatMap(({ id, name, criteria }): Reason[] =>
      criteria && person
        ? failing({ id, name, conditions: criteria }, person)
        : [{ code: 'not_assigned', message: `The role "${name}" has it, and is not assigned.`, id, name }],
    );
}

function groupReasons({ groups }: RuleBook, { links }: Holder, entitlementId: string): Reason[] {
  const own = new Set(links.flatMap(({ targetId }) => groups.lineage(targetId).map(({ id }) => id)));
  return groups.entitlements
    .filter(
      (given) =>
        given.entitlement_id === entitlementId &&
        !own.has(given.group_id) &&
        (given.expires_at === null || Date.parse(given.expires_at) > Date.now()),
    )
    .map(({ group_id: id }) => {
      const name = String(groups.get(id)?.display_name);
      return { code: 'not_a_member', message: `The group "${name}" has it, and they are not a member.`, id, name };
    });
}

export function stateReasons(identity: Identity): Reason[] {
  const effect = isEmployed(identity.state) ? 'pauses all access' : 'has no access';
  return identity.state === 'active'
    ? []
    : [{ code: 'state', message: `The state is ${String(stateName(identity))}, which ${effect}.` }];
}

/** For an entitlement that the identity does not hold. Conditions are tried as if someone who has left were active. */
export function whyNot(identity: Identity, entitlementId: string, rules: TenantRules): Reason[] {
  const { book } = rules;
  const employed = isEmployed(identity.state);
  if (linkTo(identity.links, 'exclusion', entitlementId) !== undefined)
    return [{ code: 'excluded', message: 'A review revoked it, so no policy, role or group gives it to them.' }];
  const holder = holderOf(
    identity,
    employed ? identity : { ...identity, state: 'active', customState: null },
    identity.links,
  );
  const wanted = employed && entitlementsIn([...book.grants(holder, Date.now()).values()]).has(entitlementId);
  const conflicts = book.duties
    .conflictsOf(entitlementId, { held: entitlementsIn(identity.sources), exempt: exemptionsIn(identity.links) })
    .map((found): Reason => ({
      code: 'sod_conflict',
      message: describeConflict(found, rules),
      id: found.rule.id,
      name: found.rule.name,
    }));
  if (wanted)
    return conflicts.length > 0
      ? conflicts
      : [
          {
            code: 'on_its_way',
            message: 'The rules give it, and the operation that carries their change has yet to arrive.',
          },
        ];
  const missed = [
    ...(holder.person ? policyReasons(book, holder.person, entitlementId) : []),
    ...roleReasons(book, holder, entitlementId),
    ...groupReasons(book, holder, entitlementId),
  ];
  const reasons = [...(employed ? [] : stateReasons(identity)), ...missed];
  return [
    ...reasons,
    ...conflicts,
    ...(reasons.length > 0
      ? []
      : [
          { code: 'no_source', message: 'No policy, role or group gives it to them, and nobody has by hand.' } as const,
        ]),
  ];
}
