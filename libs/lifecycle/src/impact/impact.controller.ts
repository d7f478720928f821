import { Body, Controller, Param } from '@nestjs/common';
import { Database, type Transaction } from '@tenure/platform/database';
import { type Caller, Choice, Endpoint, Ids, Integer, Who } from '@tenure/platform/http';
import { newId } from '@tenure/platform/runtime';
import {
  birthrightPolicies,
  checkReferences,
  Conditions,
  MOST_ENTITLEMENTS,
  NewPolicy,
  POLICY_DEFAULTS,
  RulesCache,
} from '@tenure/policies/contract';
import {
  type Condition,
  EVALUATION_MODES,
  type EvaluationMode,
  type Policy,
  POLICY_STATUSES,
  type PolicyStatus,
} from '@tenure/rules';
import { IMPACT, type Impact, impactOf } from './impact';

class Proposal {
  @Conditions({ optional: true }) proposed_conditions?: Condition[];
  @Ids({ least: 0, most: MOST_ENTITLEMENTS, optional: true }) proposed_entitlement_ids?: string[];
  @Ids({ least: 0, most: 100, optional: true }) proposed_role_ids?: string[];
  @Integer(-(2 ** 31), 2 ** 31 - 1, { optional: true }) proposed_priority?: number;
  @Choice(EVALUATION_MODES, { optional: true }) proposed_evaluation_mode?: EvaluationMode;
  @Choice(POLICY_STATUSES, { optional: true, description: 'Active, unless given.' }) proposed_status?: PolicyStatus;
}

const ANALYSES = { needs: 'policies:read', returns: IMPACT } as const;

@Controller('governance/birthright-policies')
export class ImpactController {
  constructor(
    private readonly database: Database,
    private readonly rules: RulesCache,
  ) {}

  @Endpoint('POST /impact', { ...ANALYSES, summary: 'Who would gain and lose by a policy that is not saved' })
  ofNew(@Who() caller: Caller, @Body() body: NewPolicy): Promise<Impact> {
    const policy: Policy = { ...POLICY_DEFAULTS, ...body, id: newId(), status: 'active' };
    return this.database.read(caller.tenantId, (tx) => this.analyse(tx, null, policy, ''));
  }

  @Endpoint('POST /:id/impact', {
    ...ANALYSES,
    summary: 'Who would gain and lose by a change; with none, by the policy as a whole',
  })
  ofSaved(@Who() caller: Caller, @Param('id') id: string, @Body() proposal: Proposal): Promise<Impact> {
    return this.database.read(caller.tenantId, async (tx) => {
      const saved = await birthrightPolicies.get(tx, id);
      const {
        proposed_conditions: conditions = saved.conditions,
        proposed_entitlement_ids: entitlement_ids = saved.entitlement_ids,
        proposed_role_ids: role_ids = saved.role_ids,
        proposed_priority: priority = saved.priority,
        proposed_evaluation_mode: evaluation_mode = saved.evaluation_mode,
        proposed_status: status = 'active',
      } = proposal;
      const proposed = { ...saved, conditions, entitlement_ids, role_ids, priority, evaluation_mode, status };
      return this.analyse(tx, Object.keys(proposal).length === 0 ? null : saved, proposed, 'proposed_');
    });
  }

  /** @param prefix of the request's field names */
  private async analyse(tx: Transaction, was: Policy | null, is: Policy, prefix: string): Promise<Impact> {
    const { book } = await this.rules.current(tx);
    const isNew = (id: string): boolean =>
      ![book.policy(is.id)?.entitlement_ids, book.policy(is.id)?.role_ids].flat().includes(id);
    await checkReferences(tx, 'entitlements', `${prefix}entitlement_ids`, is.entitlement_ids.filter(isNew));
    await checkReferences(tx, 'roles', `${prefix}role_ids`, is.role_ids.filter(isNew));
    return impactOf(tx, book, was, is);
  }
}
