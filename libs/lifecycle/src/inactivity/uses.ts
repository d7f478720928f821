import { Column, Entity, PrimaryColumn } from 'typeorm';
import { TenantRow, Transaction } from '@tenure/platform/database';
import { DAY } from '@tenure/platform/runtime';
import { compareText } from '@tenure/rules';

@Entity('entitlement_uses')
export class EntitlementUse extends TenantRow {
  @PrimaryColumn('uuid') user_id!: string;
  @PrimaryColumn('uuid') entitlement_id!: string;
  @Column('timestamptz') first_used_at!: string;
  @Column('timestamptz') last_used_at!: string;
}

/** How often an agent used a tool on one day. */
@Entity('tool_uses')
export class ToolUse extends TenantRow {
  @PrimaryColumn('uuid') user_id!: string;
  @PrimaryColumn('uuid') tool_id!: string;
  /** Days since 1970, in UTC. */
  @PrimaryColumn('integer') day!: number;
  @Column('integer') count!: number;
}

export interface Use {
  user_id: string;
  at: string;
  entitlement_id?: string;
  tool_id?: string;
}

/** Sorted by key, so that two reports lock their rows in one order. */
function groupsOf(uses: Use[], keyOf: (use: Use) => string): [Use, ...Use[]][] {
  const groups = [
    ...Map.groupBy(
      uses.toSorted((a, b) => compareText(a.at, b.at)),
      keyOf,
    ),
  ];
  return groups.sort(([a], [b]) => compareText(a, b)).map(([, own]) => own as [Use, ...Use[]]);
}

export async function noteUses(tx: Transaction, uses: Use[]): Promise<void> {
  const dayOf = ({ at }: Use): number => Math.floor(Date.parse(at) / DAY);
  await tx.insert(
    EntitlementUse,
    groupsOf(uses, (use) => `${use.user_id} ${String(use.entitlement_id)}`).flatMap(
      ([{ user_id, entitlement_id, at }, ...later]) =>
        entitlement_id === undefined
          ? []
          : { user_id, entitlement_id, first_used_at: at, last_used_at: later.at(-1)?.at ?? at },
    ),
    `ON CONFLICT (tenant_id, user_id, entitlement_id) DO UPDATE SET
       first_used_at = least(entitlement_uses.first_used_at, excluded.first_used_at),
       last_used_at = greatest(entitlement_uses.last_used_at, excluded.last_used_at)`,
  );
  await tx.insert(
    ToolUse,
    groupsOf(uses, (use) => `${use.user_id} ${String(use.tool_id)} ${dayOf(use)}`).flatMap(([use, ...later]) =>
      use.tool_id === undefined
        ? []
        : { user_id: use.user_id, tool_id: use.tool_id, day: dayOf(use), count: later.length + 1 },
    ),
    'ON CONFLICT (tenant_id, user_id, tool_id, day) DO UPDATE SET count = tool_uses.count + excluded.count',
  );
}
