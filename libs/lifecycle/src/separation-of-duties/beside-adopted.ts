import { exemptionsIn, type Conflict, type Grant } from '@tenure/rules';
import { entitlementsIn, isAdopted, type Source } from '../access/source';
import type { Parting } from '../access/unwanted-sources';
import { separateDuties, type Separated } from './separate-duties';

/**
 * Separates duties for someone who may hold adopted access, which was never checked against the rules. Its conflicts
 * cost them nothing that they had, even where that passes from one policy to another. Nor does it let in a grant of the
 * same entitlement that would be withheld without it, since that grant would outlast the adoption's undo.
 */
export function separateBesideAdopted(
  kept: Source[],
  gained: Grant[],
  heldBefore: () => Set<string>,
  { links, book }: Parting,
): Separated<Grant> {
  const usual = separateDuties(kept, gained, links, book);
  if (!kept.some(isAdopted) || !gained.some(({ entitlementId }) => book.duties.concerns(entitlementId))) return usual;
  const onlyAdopted = entitlementsIn(kept).difference(entitlementsIn(kept.filter((source) => !isAdopted(source))));
  const [held, exempt, before] = [
    entitlementsIn([...usual.staying, ...usual.granted]),
    exemptionsIn(links),
    heldBefore(),
  ];
  const conflictsOf = (id: string): Conflict[] => book.duties.conflictsOf(id, { held, exempt });
  for (const { entitlementId: id } of usual.withheld)
    if (before.has(id) && conflictsOf(id).every(({ otherId }) => onlyAdopted.has(otherId))) held.add(id);

  const separated: Separated<Grant> = { staying: usual.staying, granted: [], withheld: [] };
  for (const grant of gained) {
    const { entitlementId, type, originId } = grant;
    const [found] = held.has(entitlementId) && !onlyAdopted.has(entitlementId) ? [] : conflictsOf(entitlementId);
    if (found === undefined) separated.granted.push(grant);
    else separated.withheld.push({ entitlementId, type, originId, ruleId: found.rule.id, otherId: found.otherId });
  }
  return separated;
}
