import { Injectable, Module } from '@nestjs/common';
import type { Transaction } from '@tenure/platform/database';
import { present } from '@tenure/platform/runtime';
import { type Condition, DEFAULT_MACHINE, type RuleBook, type StateMachine } from '@tenure/rules';
import type { Tool } from '../catalogue/tools';
import { readBook } from './read-rules';
import { DEFAULT_SETTINGS, type TenantSettings } from './tenant-settings';

export interface CatalogueEntry {
  id: string;
  name: string;
  application_id: string;
  external_id: string | null;
  permissions: string[];
  permission_conditions: Condition[];
  deleted: boolean;
}

export interface TenantRules {
  version: number;
  settings: TenantSettings;
  machine: StateMachine;
  book: RuleBook;
  entitlements: Map<string, CatalogueEntry>;
  tools: Map<string, Tool>;
}

export async function activeMachine(tx: Transaction): Promise<StateMachine> {
  const [machine] = await tx.sql<StateMachine>('SELECT states, transitions FROM lifecycle_configs WHERE is_active');
  return machine ?? DEFAULT_MACHINE;
}

/** A compiled copy of each tenant's rules, checked against their version at every use. */
@Injectable()
export class RulesCache {
  private readonly compiled = new Map<string, Omit<TenantRules, 'settings'>>();

  async current({ unconfined: tx }: Transaction): Promise<TenantRules> {
    const [row] = await tx.sql<{ version: number; settings: TenantSettings | null }>(
      `SELECT coalesce((SELECT version FROM rules_versions), 0) AS version,
              (SELECT to_jsonb(tenants) FROM tenants) AS settings`,
    );
    const { version, settings } = present(row, "the rules' version");
    let rules = this.compiled.get(tx.tenantId);
    if (rules?.version !== version) {
      const tools = await tx.sql<Tool>('SELECT * FROM tools WHERE deleted_at IS NULL');
      const entitlements = await tx.sql<CatalogueEntry>(
        'SELECT id, name, application_id, external_id, permissions, permission_conditions, deleted_at IS NOT NULL AS deleted FROM entitlements',
      );
      rules = {
        version,
        machine: await activeMachine(tx),
        book: await readBook(tx),
        tools: new Map(tools.map((tool) => [tool.id, tool])),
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
