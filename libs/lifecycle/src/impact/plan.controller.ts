import { Body, Controller } from '@nestjs/common';
import { Database } from '@tenure/platform/database';
import { Endpoint, Id, ListOf, schema, Text, Who, type Caller } from '@tenure/platform/http';
import { invalid } from '@tenure/platform/runtime';
import { NewPolicy, NewRole, POLICY_DEFAULTS, RulesCache } from '@tenure/policies/contract';
import { Duties, Roles, RuleBook } from '@tenure/rules';
import { AssignmentRow, sourceOf } from '../access/assignments.projection';
import { entitlementsIn } from '../access/source';
import { presentLinks } from '../links/links.projection';
import { asHolder, subjectsAfter } from '../rule-changes/employed-people';
import { EMPLOYED } from '../timeline/states';
import { converge } from './predict';

class PlannedPolicy extends NewPolicy {
  @Id() id!: string;
}

class PlannedRole extends NewRole {
  @Id() id!: string;
}

class PlannedRule {
  @Id() id!: string;
  @Text() name!: string;
  @Id() first_entitlement_id!: string;
  @Id() second_entitlement_id!: string;
}

/** All the rules as they would be. An id that does not exist stands for something yet to be made. */
class Plan {
  @ListOf(PlannedPolicy, { least: 0, most: 10_000 }) policies!: PlannedPolicy[];
  @ListOf(PlannedRole, { least: 0, most: 10_000 }) roles!: PlannedRole[];
  @ListOf(PlannedRule, { least: 0, most: 10_000 }) sod_rules!: PlannedRule[];
}

const LISTED = 1000;

interface PlanImpact {
  users_gaining: number;
  users_losing: number;
  people: { user_id: string; gained: string[]; lost: string[] }[];
}

const ids = schema.list(schema.id);
const returns = schema.object({
  users_gaining: schema.integer,
  users_losing: schema.integer,
  people: schema.list(schema.object({ user_id: schema.id, gained: ids, lost: ids })),
});

function bookOf({ groups }: RuleBook, { policies, roles, sod_rules }: Plan): RuleBook {
  const parents = new Map(roles.map(({ id, parent_role_id }) => [id, parent_role_id]));
  for (const role of roles) {
    let steps = 0;
    for (let id = role.parent_role_id; id; id = parents.get(id))
      if (++steps > roles.length) throw invalid('roles', 'must not inherit from themselves');
  }
  const usual = {
    entitlement_ids: [],
    parent_role_id: null,
    criteria: null,
    parameters: [],
    grace_period_days: 0,
    deleted_at: null,
  };
  return new RuleBook({
    groups,
    policies: policies.map((policy) => ({ ...POLICY_DEFAULTS, ...policy })),
    roles: new Roles(roles.map((role) => ({ ...usual, ...role }))),
    duties: new Duties(sod_rules),
  });
}

@Controller('governance/impact')
export class PlanController {
  constructor(
    private readonly database: Database,
    private readonly rules: RulesCache,
  ) {}

  @Endpoint('POST /', {
    needs: 'access:read',
    summary: 'Who would gain and lose if the policies, roles and SoD rules were these',
    returns,
  })
  analyse(@Who() { tenantId }: Caller, @Body() plan: Plan): Promise<PlanImpact> {
    return this.database.read(tenantId, async (tx) => {
      const { book } = await this.rules.current(tx);
      const planned = bookOf(book, plan);
      const impact: PlanImpact = { users_gaining: 0, users_losing: 0, people: [] };
      for (
        let page = await subjectsAfter(tx, EMPLOYED, null, 2000);
        page.length > 0;
        page = await subjectsAfter(tx, EMPLOYED, page.at(-1)?.id ?? null, 2000)
      ) {
        const people = page.map(({ id }) => id);
        const [held, links] = [
          Map.groupBy(await tx.findAll(AssignmentRow, 'user_id', people), (row) => row.user_id),
          await presentLinks(tx, people),
        ];
        for (const subject of page) {
          const [holder, sources] = [
            asHolder(subject, links.get(subject.id)),
            (held.get(subject.id) ?? []).map(sourceOf),
          ];
          const byName = entitlementsIn(sources.filter(({ originId }) => originId === null));
          const { holds: had } = converge(book, holder, entitlementsIn(sources), byName);
          const { holds: has } = converge(planned, holder, had, byName);
          const [gained, lost] = [[...has.difference(had)], [...had.difference(has)]];
          impact.users_gaining += Math.sign(gained.length);
          impact.users_losing += Math.sign(lost.length);
          if (gained.length + lost.length > 0 && impact.people.length < LISTED)
            impact.people.push({ user_id: subject.id, gained, lost });
        }
      }
      return impact;
    });
  }
}
