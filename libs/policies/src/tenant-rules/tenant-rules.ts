import { Injectable, Module } from '@nestjs/common';
import type { Transaction } from '@tenure/platform/database';
import { present } from '@tenure/platform/runtime';
import { type Policy, RuleBook } from '@tenure/rules';

export interface CatalogueEntry {
  id: string;
  name: string;
  application_id: string;
  external_id: string | null;
  deleted: boolean;
}

export interface TenantRules {
  version: number;
  timeZone: string;
  book: RuleBook;
  entitlements: Map<string, CatalogueEntry>;
}

/** A compiled copy of each tenant's rules, checked against their version at every use. */
@Injectable()
export class RulesCache {
  private readonly compiled = new Map<string, Omit<TenantRules, 'timeZone'>>();

  async current(tx: Transaction): Promise<TenantRules> {
    const [row] = await tx.sql<{ version: number; time_zone: string }>(
      `SELECT coalesce((SELECT version FROM rules_versions), 0) AS version,
              coalesce((SELECT time_zone FROM tenants), 'UTC') AS time_zone`,
    );
    const { version, time_zone } = present(row, "the rules' version");
    let rules = this.compiled.get(tx.tenantId);
    if (rules?.version !== version) {
      const policies = await tx.sql<Policy>('SELECT * FROM birthright_policies');
      const entitlements = await tx.sql<CatalogueEntry>(
        'SELECT id, name, application_id, external_id, deleted_at IS NOT NULL AS deleted FROM entitlements',
      );
      rules = {
        version,
        book: new RuleBook(policies),
        entitlements: new Map(entitlements.map((entry) => [entry.id, entry])),
      };
      this.compiled.set(tx.tenantId, rules);
    }
    return { ...rules, timeZone: time_zone };
  }
}

export function isGrantable(rules: TenantRules, entitlementId: string): boolean {
  return rules.entitlements.get(entitlementId)?.deleted === false;
}

@Module({ providers: [RulesCache], exports: [RulesCache] })
export class RulesModule {}
