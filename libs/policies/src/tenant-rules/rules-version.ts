import { TenantRow, type Transaction } from '@tenure/platform/database';
import { Column, Entity } from 'typeorm';

/** Rises with each change to what decisions depend on. */
@Entity('rules_versions')
export class RulesVersionRow extends TenantRow {
  @Column('integer') version!: number;
}

export function raiseRulesVersion(tx: Transaction): Promise<unknown> {
  return tx.sql(
    `INSERT INTO rules_versions (tenant_id, version) VALUES ($1, 1)
     ON CONFLICT (tenant_id) DO UPDATE SET version = rules_versions.version + 1`,
    [tx.tenantId],
  );
}
