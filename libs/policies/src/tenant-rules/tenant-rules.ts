import { Injectable, Module } from '@nestjs/common';
import type { Transaction } from '@tenure/platform/database';
import { present } from '@tenure/platform/runtime';
import { DEFAULT_MACHINE, type Policy, RuleBook, type StateMachine } from '@tenure/rules';
import { DEFAULT_SETTINGS, type TenantSettings } from './tenant-settings';

export interface CatalogueEntry {
  id: string;
  name: string;
  application_id: string;
  external_id: string | null;
  deleted: boolean;
}

export interface TenantRules {
  version: number;
  settings: TenantSettings;
  machine: StateMachine;
  book: RuleBook;
  entitlements: Map<string, CatalogueEntry>;
}

export async function activeMachine(tx: Transaction): Promise<StateMachine> {
  const [machine] = await tx.sql<StateMachine>('SELECT states, transitions FROM lifecycle_configs WHERE is_active');
  return machine ?? DEFAULT_MACHINE;
}

/** A compiled copy of each tenant's rules, checked against their version at every use. */
@Injectable()
export class RulesCache {
  private readonly compiled = new Map<string, Omit<TenantRules, 'settings'>>();

  async current(tx: Transaction): Promise<TenantRules> {
    const [row] = await tx.sql<{ version: number; settings: TenantSettings | null }>(
      `SELECT coalesce((SELECT version FROM rules_versions), 0) AS version,
              (SELECT to_jsonb(tenants) FROM tenants) AS settings`,
    );
    const { version, settings } = present(row, "the rules' version");
    let rules = this.compiled.get(tx.tenantId);
    if (rules?.version !== version) {
      const policies = await tx.sql<Policy>('SELECT * FROM birthright_policies');
      const entitlements = await tx.sql<CatalogueEntry>(
        'SELECT id, name, application_id, external_id, deleted_at IS NOT NULL AS deleted FROM entitlements',
      );
      rules = {
        version,
        machine: await activeMachine(tx),
        book: new RuleBook(policies),
        entitlements: new Map(entitlements.map((entry) => [entry.id, entry])),
      };
      this.compiled.set(tx.tenantId, rules);
    }
    return { ...rules, settings: settings ?? DEFAULT_SETTINGS };
  }
}

export function isGrantable(rules: TenantRules, entitlementId: string): boolean {
  return rules.entitlements.get(entitlementId)?.deleted === false;
}

@Module({ providers: [RulesCache], exports: [RulesCache] })
export class RulesModule {}
