export interface SodRule {
  id: string;
  name: string;
  first_entitlement_id: string;
  second_entitlement_id: string;
}

/** Under this rule, the entitlement cannot be held beside the other. */
export interface Conflict {
  rule: SodRule;
  entitlementId: string;
  otherId: string;
}

export interface Holding {
  held: Set<string>;
  /** Those of them that are only in their grace period. They give way to new access. */
  fading?: Set<string>;
  /** The ids of the rules that the identity is exempt from. */
  exempt?: Set<string>;
}

export interface Admission {
  holds: Set<string>;
  /** By the entitlement that is kept back. */
  withheld: Map<string, Conflict>;
}

/** Separation of duties. */
export class Duties {
  private readonly conflicts: Map<string, Conflict[]>;

  /** @param rules those in force */
  constructor(readonly rules: SodRule[]) {
    const both = rules.flatMap((rule) => [
      { rule, entitlementId: rule.first_entitlement_id, otherId: rule.second_entitlement_id },
      { rule, entitlementId: rule.second_entitlement_id, otherId: rule.first_entitlement_id },
    ]);
    this.conflicts = Map.groupBy(both, ({ entitlementId }) => entitlementId);
  }

  concerns(entitlementId: string): boolean {
    return this.conflicts.has(entitlementId);
  }

  conflictsOf(entitlementId: string, { held, exempt }: Holding): Conflict[] {
    return (this.conflicts.get(entitlementId) ?? []).filter(
      ({ rule, otherId }) => held.has(otherId) && !exempt?.has(rule.id),
    );
  }

  /** What is held stays, and of two new entitlements that conflict the earlier one is granted. */
  admit(wanted: string[], { held, fading, exempt }: Holding): Admission {
    const holds = new Set(held);
    const withheld = new Map<string, Conflict>();
    for (const id of wanted) {
      if (holds.has(id)) continue;
      const conflicts = this.conflictsOf(id, { held: holds, exempt });
      const firm = conflicts.find(({ otherId }) => !fading?.has(otherId));
      if (firm === undefined) {
        for (const { otherId } of conflicts) holds.delete(otherId);
        holds.add(id);
      } else {
        withheld.set(id, firm);
      }
    }
    return { holds, withheld };
  }
}
