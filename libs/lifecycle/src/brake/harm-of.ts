import type { Change, Harm, Watch } from '@tenure/operations/contract';
import { isoTime } from '@tenure/platform/runtime';
import type { TenantRules } from '@tenure/policies/contract';
import { hasGone, isObject, sameJson, valueAt, type Attributes, type Json } from '@tenure/rules';
import { entitlementsIn, isInGrace } from '../access/source';
import { EMAIL_TAKEN } from '../hr-events/apply-hr-event';
import type { Decided } from '../identities/decide';
import type { Identity } from '../identities/identity';
import { isEmployed } from '../timeline/states';
import { isReplaced } from './locks-out';

const MOST_CHANGES = 50;
const LONGEST_VALUE = 200;

function textOf(value: Json): string | null {
  if (value === null || value === '') return null;
  return (typeof value === 'object' ? JSON.stringify(value) : String(value)).slice(0, LONGEST_VALUE).toWellFormed();
}

function changesBetween(before: Json, after: Json, path: string[] = []): Change[] {
  if (sameJson(before, after)) return [];
  if (!isObject(before) && !isObject(after))
    return [{ field: path.join('.'), from: textOf(before), to: textOf(after) }];
  const names = new Set([before, after].flatMap((value) => (isObject(value) ? Object.keys(value) : [])));
  return [...names].flatMap((name) => changesBetween(valueAt(before, [name]), valueAt(after, [name]), [...path, name]));
}

function leavesAt({ next }: Identity): number | null {
  return next?.type === 'leaver' ? next.at : null;
}

function fieldsOf(identity: Identity): Attributes {
  const { attributes, profile, externalId, state } = identity;
  return {
    ...attributes,
    employee_id: externalId,
    email: profile.email,
    display_name: profile.displayName,
    status: state,
    termination_date: isoTime(leavesAt(identity)),
  };
}

/** Access that is in its grace period is as good as lost. */
function lasting({ sources }: Identity): Set<string> {
  return entitlementsIn(sources.filter((source) => !isInGrace(source)));
}

function isRenamed(before: Identity, after: Identity, rules: TenantRules, { accountNames }: Watch): boolean {
  const applicationIds = new Set(
    before.sources.flatMap(({ entitlementId }) => rules.entitlements.get(entitlementId)?.application_id ?? []),
  );
  const namesOf = ({ id, externalId, profile, attributes }: Identity): Map<string, string | null> =>
    accountNames(
      { id, external_id: externalId, email: profile.email, display_name: profile.displayName },
      attributes,
      applicationIds,
    );
  const later = namesOf(after);
  return [...namesOf(before)].some(([connectorId, name]) => isReplaced(name, later.get(connectorId) ?? null));
}

/** What harm a decision does, if any. Only someone who is active or suspended can be harmed. */
export function harmOf(decided: Decided, rules: TenantRules, watch: Watch): Harm | null {
  const { caughtUp: before, identity: after, outcome } = decided;
  const isEmailTaken = outcome.warnings?.includes(EMAIL_TAKEN) === true;
  // When ids change their format, everyone seems to join again, with an address that is taken.
  if (before.state === null && isEmailTaken) return { kind: 'twin', entitlementIds: [], changes: [] };
  if (before === after || !isEmployed(before.state)) return null;
  const kept = lasting(after);
  const entitlementIds = [...lasting(before)].filter((id) => !kept.has(id));
  // A last day that is still to come goes last, so that it lets no other change past the stricter threshold.
  const harms: [Harm['kind'], boolean][] = [
    ['leaving', hasGone(after.state)],
    ['suspension', before.state === 'active' && after.state !== 'active'],
    ['access', entitlementIds.length > 0],
    // An address that is taken would become theirs once it is free, as when a column has slipped by a row.
    ['email', isReplaced(before.profile.email, isEmailTaken ? null : after.profile.email)],
    ['account_name', isRenamed(before, after, rules, watch)],
    ['leaving', (leavesAt(after) ?? Infinity) < (leavesAt(before) ?? Infinity)],
  ];
  const [kind] = harms.find(([, holds]) => holds) ?? [];
  if (kind === undefined) return null;
  const fields = { ...fieldsOf(after), ...(isEmailTaken && { email: "someone else's address" }) };
  return { kind, entitlementIds, changes: changesBetween(fieldsOf(before), fields).slice(0, MOST_CHANGES) };
}
