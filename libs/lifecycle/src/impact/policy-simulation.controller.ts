import { Body, Controller, Param } from '@nestjs/common';
import { Database, type Transaction } from '@tenure/platform/database';
import { AttributesField, type Caller, Endpoint, schema, Who } from '@tenure/platform/http';
import {
  birthrightPolicies,
  entitlementsOf,
  POLICY_SIMULATION,
  type PolicySimulation,
  RulesCache,
  simulatePolicy,
} from '@tenure/policies/contract';
import type { Attributes, Policy, RuleBook } from '@tenure/rules';
import { everyoneEmployed, personOf } from '../rule-changes/employed-people';
import { impactOf, SOD_CONFLICTS, type Impact } from './impact';

class SimulationInput {
  @AttributesField({ optional: true, description: "Without them, the tenant's own people are used." })
  attributes?: Attributes;
}

interface Reach {
  affected_users: number;
  entitlement_ids: string[];
  sod_conflicts: Impact['sod_conflicts'];
}

const returns = {
  oneOf: [
    POLICY_SIMULATION,
    schema.object({
      affected_users: schema.integer,
      entitlement_ids: schema.list(schema.id),
      sod_conflicts: SOD_CONFLICTS,
    }),
  ],
};

/** Here rather than with the policies, because it may read the people. */
@Controller('governance/birthright-policies')
export class PolicySimulationController {
  constructor(
    private readonly database: Database,
    private readonly rules: RulesCache,
  ) {}

  @Endpoint('POST /:id/simulate', {
    needs: 'policies:read',
    summary: 'Try one policy on a person, or on everyone',
    returns,
  })
  simulate(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Body() { attributes }: SimulationInput,
  ): Promise<PolicySimulation | Reach> {
    return this.database.read(caller.tenantId, async (tx) => {
      const policy: Policy = await birthrightPolicies.get(tx, id);
      const { book } = await this.rules.current(tx);
      return attributes === undefined ? this.reachOf(tx, book, policy) : simulatePolicy(book, policy, attributes);
    });
  }

  /** Those whom it would be chosen for if it were active: an earlier `first_match` policy may end their walk. */
  private async reachOf(tx: Transaction, present: RuleBook, policy: Policy): Promise<Reach> {
    const active: Policy = { ...policy, status: 'active' };
    const book = present.withPolicy(policy.id, active);
    let affected = 0;
    for await (const people of everyoneEmployed(tx)) {
      affected += people.filter((subject) => book.select(personOf(subject)).some(({ id }) => id === policy.id)).length;
    }
    const entitlement_ids = entitlementsOf(book, policy);
    const meetsSod = entitlement_ids.some((id) => book.duties.concerns(id));
    const sod_conflicts = meetsSod ? (await impactOf(tx, present, null, active)).sod_conflicts : [];
    return { affected_users: affected, entitlement_ids, sod_conflicts };
  }
}
