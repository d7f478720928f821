import { Body, Controller, Query } from '@nestjs/common';
import { IMPACT, impactOf, type Impact } from '@tenure/lifecycle/contract';
import { Bus } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { Endpoint, Ids, Integer, schema, Text, Who, type Caller } from '@tenure/platform/http';
import {
  birthrightPolicies,
  changeRule,
  Conditions,
  createPolicy,
  MOST_ENTITLEMENTS,
  RulesCache,
} from '@tenure/policies/contract';
import type { Condition, Policy } from '@tenure/rules';
import { minePolicies, type PolicySuggestion } from './mine-policies';
import { mineRoles } from './mine-roles';
import type { Sample, Suggestion, Thresholds } from './suggestion';

class MiningQuery implements Thresholds {
  @Integer(51, 100, { optional: true, description: 'The percentage of a group that must hold an entitlement by hand.' })
  min_share: number = 80;
  @Integer(2, 100_000, { optional: true }) min_people: number = 5;
}

class AdoptedPolicy {
  @Text() name!: string;
  @Conditions() conditions!: Condition[];
  @Ids({ most: MOST_ENTITLEMENTS }) entitlement_ids!: string[];
}

interface Suggestions {
  policies: (PolicySuggestion & { summary: string })[];
  roles: (Suggestion & { summary: string })[];
}

const { id, text, integer, json, list, object } = schema;
const SUGGESTION = {
  summary: text,
  entitlement_ids: list(id),
  people: integer,
  holding: integer,
  coverage_percent: integer,
  exceptions: integer,
  exception_ids: list(id),
};
const SHOWN = 50;

const SAMPLES = `
  SELECT id, attributes, ARRAY(SELECT entitlement_id FROM assignments WHERE user_id = users.id
                               GROUP BY 1 HAVING bool_and(source IN ('manual', 'request', 'adopted')) AND bool_or(expires_at IS NULL)) AS "byHand",
    ARRAY(SELECT DISTINCT entitlement_id FROM assignments WHERE user_id = users.id) AS held
  FROM users WHERE type = 'person' AND base_state IN ('active', 'suspended') ORDER BY id`;

function these({ entitlement_ids: { length } }: Suggestion): string {
  return length === 1 ? 'this one' : `these ${length}`;
}

function policySummary(policy: PolicySuggestion): string {
  const who = policy.conditions.map(({ attribute, value }) => `${attribute} ${String(value)}`).join(' and ');
  return `${policy.coverage_percent}% of the ${policy.people} people with ${who} hold ${these(policy)} by hand.`;
}

@Controller('governance/mining')
export class MiningController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly rules: RulesCache,
  ) {}

  @Endpoint('GET /suggestions', {
    needs: 'access:read',
    summary: 'Suggest policies and roles from what people hold by hand',
    returns: object({
      policies: list(object({ ...SUGGESTION, conditions: list(json) })),
      roles: list(object(SUGGESTION)),
    }),
  })
  async suggestions(@Who() caller: Caller, @Query() query: MiningQuery): Promise<Suggestions> {
    const [people, { book }] = await this.database.read(
      caller.tenantId,
      async (tx) => [await tx.sql<Sample>(SAMPLES), await this.rules.current(tx)] as const,
    );
    const existing = book.roles.nodes
      .filter(({ deleted_at }) => deleted_at === null)
      .map((role) => book.roles.entitlementsOf(role.id).sort().join());
    return {
      policies: (await minePolicies(people, query))
        .slice(0, SHOWN)
        .map((policy) => ({ summary: policySummary(policy), ...policy })),
      roles: (await mineRoles(people, query))
        .filter(({ entitlement_ids }) => !existing.includes(entitlement_ids.join()))
        .slice(0, SHOWN)
        .map((role) => ({ summary: `${role.holding} people hold ${these(role)} together by hand.`, ...role })),
    };
  }

  @Endpoint('POST /policies', {
    needs: 'policies:write',
    summary: 'Turn a suggestion into an inactive policy, and show what enabling it would do',
    status: 201,
    returns: object({ policy: schema.row(birthrightPolicies.table, { conditions: list(json) }), impact: IMPACT }),
  })
  async adopt(
    @Who() caller: Caller,
    @Body() { name, conditions, entitlement_ids }: AdoptedPolicy,
  ): Promise<{ policy: Policy; impact: Impact }> {
    const policy = await changeRule(this.bus, createPolicy, caller, {
      name,
      conditions,
      entitlement_ids,
      status: 'inactive',
    });
    const impact = await this.database.read(caller.tenantId, async (tx) =>
      impactOf(tx, (await this.rules.current(tx)).book, null, { ...policy, status: 'active' }),
    );
    return { policy, impact };
  }
}
