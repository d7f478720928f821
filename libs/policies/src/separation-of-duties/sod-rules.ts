import { Optional, type Transaction } from '@tenure/platform/database';
import { Resource, ResourceRow } from '@tenure/platform/event-store';
import { Choice, Defaults, Id, Note, PageQuery, Text } from '@tenure/platform/http';
import { conflict, invalid } from '@tenure/platform/runtime';
import type { SodRule } from '@tenure/rules';
import { Column, Entity, Index } from 'typeorm';
import { type Entitlement, RISK_LEVELS } from '../catalogue/catalogue.resources';
import type { Managed } from '../managed/managed';
import { checkReferences } from '../managed/references';
import { logChange } from '../rule-changes/rule-changes';
import { raiseRulesVersion } from '../tenant-rules/rules-version';

const STATUSES = ['active', 'inactive'] as const;

@Entity('sod_rules')
@Index('sod_rules_by_name', ['tenant_id', 'name'], { unique: true, where: 'deleted_at IS NULL' })
export class SodRuleRow extends ResourceRow implements SodRule {
  @Column('text') name!: string;
  @Optional('text') description!: string | null;
  @Column('uuid') first_entitlement_id!: string;
  @Column('uuid') second_entitlement_id!: string;
  @Column('text') severity!: Entitlement['risk_level'];
  @Column('text') status!: (typeof STATUSES)[number];
  @Optional('timestamptz') deleted_at!: string | null;
}

class RuleDetails {
  @Note() description?: string | null;
  @Choice(RISK_LEVELS, { optional: true }) severity?: SodRuleRow['severity'];
  @Choice(STATUSES, { optional: true }) status?: SodRuleRow['status'];
}

const DEFAULTS = { description: null, severity: 'medium', status: 'active', deleted_at: null } as const;

@Defaults(DEFAULTS)
class NewSodRule extends RuleDetails {
  @Text() name!: string;
  @Id() first_entitlement_id!: string;
  @Id() second_entitlement_id!: string;
}

class SodRuleChanges extends RuleDetails {
  @Text({ optional: true }) name?: string;
  @Id({ optional: true, description: 'Cannot change.' }) first_entitlement_id?: string;
  @Id({ optional: true, description: 'Cannot change.' }) second_entitlement_id?: string;
}

class SodRuleQuery extends PageQuery {
  @Choice(STATUSES, { optional: true }) status?: string;
  @Id({ optional: true }) entitlement_id?: string;
}

export const sodRules = new Resource({
  name: 'sod-rule',
  table: SodRuleRow,
  verbs: ['deleted'],
  duplicate: () => conflict('duplicate_name', 'Another SoD rule has this name.', 'name'),
  onChange: raiseRulesVersion,
});

const PAIR = ['first_entitlement_id', 'second_entitlement_id'] as const;

async function checkPair(tx: Transaction, input: NewSodRule): Promise<void> {
  if (input.first_entitlement_id === input.second_entitlement_id)
    throw invalid('second_entitlement_id', 'must differ from first_entitlement_id');
  for (const field of PAIR) await checkReferences(tx, 'entitlements', field, input[field]);
  const [same] = await tx.sql<SodRuleRow>(
    'SELECT name FROM sod_rules WHERE ARRAY[first_entitlement_id, second_entitlement_id] <@ $1::uuid[] AND deleted_at IS NULL',
    [PAIR.map((field) => input[field])],
  );
  if (same !== undefined) throw conflict('duplicate_rule', `The rule "${same.name}" pairs these entitlements already.`);
}

export const managedSodRules: Managed<SodRuleRow, NewSodRule, SodRuleChanges, SodRuleQuery> = {
  path: 'governance/sod-rules',
  one: 'an SoD rule',
  many: 'separation-of-duties rules',
  area: 'policies',
  resource: sodRules,
  inputs: { create: NewSodRule, change: SodRuleChanges, query: SodRuleQuery },
  list: ({ status, entitlement_id }) => ({
    filters: { 'status = ?': status, '? IN (first_entitlement_id, second_entitlement_id)': entitlement_id },
    order: 'name',
  }),
  async create(author, input) {
    await checkPair(author.tx, input);
    const { row } = await sodRules.create(author, {
      ...DEFAULTS,
      ...input,
    });
    return logChange(author, { subject: 'sod', before: null, after: row });
  },
  async update(author, before, changes) {
    // An exemption was given for this very pair.
    for (const field of PAIR)
      if ((changes[field] ?? before[field]) !== before[field]) throw invalid(field, 'cannot change');
    const { row } = await sodRules.update(author, before.id, changes);
    return row.status === before.status ? row : logChange(author, { subject: 'sod', before, after: row });
  },
  uses: {},
  deleted: (author, before, after) => logChange(author, { subject: 'sod', before, after }),
};
