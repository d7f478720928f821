import { conflict, present } from '@tenure/platform/runtime';
import type { TenantRules } from '@tenure/policies/contract';
import { exemptionsIn, grantKey, type Conflict, type Grant, type RuleBook, type Tie } from '@tenure/rules';
import type { Action } from '../access/actions';
import type { Holdings } from '../access/reconcile-sources';
import { entitlementsIn, isInGrace, type Source } from '../access/source';
import type { World } from '../identities/world';

/** A grant of the rules' that waits until its conflict goes. */
export interface Withheld extends Pick<Source, 'entitlementId' | 'type' | 'originId'> {
  ruleId: string;
  otherId: string;
}

export interface Separated<Gain> {
  staying: Source[];
  granted: Gain[];
  withheld: Withheld[];
}

export function describeConflict({ rule, entitlementId, otherId }: Conflict, { entitlements }: TenantRules): string {
  const [name, other] = [entitlementId, otherId].map((id) => entitlements.get(id)?.name);
  return `The SoD rule "${rule.name}" forbids holding "${String(name)}" together with "${String(other)}".`;
}

/** New access ends conflicting access that is only in its grace period, and is withheld beside any other. */
export function separateDuties<Gain extends Grant | Source>(
  kept: Source[],
  gained: Gain[],
  links: Tie[],
  { duties }: RuleBook,
): Separated<Gain> {
  if (!gained.some(({ entitlementId }) => duties.concerns(entitlementId)))
    return { staying: kept, granted: gained, withheld: [] };
  const held = entitlementsIn(kept);
  const lasting = entitlementsIn([...kept.filter((source) => !isInGrace(source)), ...gained]);
  const { holds, withheld } = duties.admit([...entitlementsIn(gained)], {
    held,
    fading: held.difference(lasting),
    exempt: exemptionsIn(links),
  });
  const isHeld = ({ entitlementId }: { entitlementId: string }): boolean => holds.has(entitlementId);
  return {
    staying: kept.filter(isHeld),
    granted: gained.filter(isHeld),
    withheld: gained.flatMap(({ entitlementId, type, originId }) => {
      const found = withheld.get(entitlementId);
      return found === undefined
        ? []
        : { entitlementId, type, originId, ruleId: found.rule.id, otherId: found.otherId };
    }),
  };
}

/** For what someone asks for by name, which is refused rather than withheld. */
export function refuseConflicts(
  { sources, links }: Holdings,
  asked: string[],
  { rules }: World,
  coming: Grant[] = [],
): void {
  const holding = {
    held: new Set([...entitlementsIn([...sources, ...coming]), ...asked]),
    exempt: exemptionsIn(links),
  };
  const [found] = asked.flatMap((id) => rules.book.duties.conflictsOf(id, holding));
  if (found !== undefined) throw conflict('sod_conflict', describeConflict(found, rules));
}

/** One for each grant that was not already waiting. */
export function withholdingActions(before: Withheld[], after: Withheld[], rules: TenantRules): Action[] {
  const known = new Set(before.map(grantKey));
  return after
    .filter((grant) => !known.has(grantKey(grant)))
    .map(({ entitlementId, type, originId, ruleId, otherId }) => {
      const rule = present(
        rules.book.duties.rules.find(({ id }) => id === ruleId),
        'the SoD rule',
      );
      const error = describeConflict({ rule, entitlementId, otherId }, rules);
      return {
        type: 'skip',
        entitlementId,
        assignmentId: null,
        policyId: type === 'birthright' ? originId : null,
        error,
      };
    });
}
