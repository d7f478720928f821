import { Controller, Param, Query } from '@nestjs/common';
import { getMachine } from '@tenure/lifecycle/contract';
import { Bus } from '@tenure/platform/bus';
import { Database, readPage, type Page } from '@tenure/platform/database';
import { Choice, Endpoint, PageQuery, schema, Who, type Caller } from '@tenure/platform/http';
import { isoTime, notFound } from '@tenure/platform/runtime';
import { RISK_LEVELS } from '@tenure/policies/contract';
import { assessAgent, RESULTS, SecurityAssessment, securityAssessments } from './assessments';
import { riskFactsOf } from './risk-facts';
import { rescore } from './risk-scores';
import { FACTORS, scoreOf, type Score } from './score';

class ScoreQuery extends PageQuery {
  @Choice(RISK_LEVELS, { optional: true }) level?: string;
}

type ShownScore = Score & { user_id: string; computed_at: string };

const { id, text, integer, time, list, object, choice } = schema;
const SCORE = object({
  user_id: id,
  score: integer,
  level: choice(RISK_LEVELS),
  computed_at: time,
  factors: list(object({ factor: choice(FACTORS), points: integer, detail: text, ids: list(id) })),
});
const ASSESSMENT = schema.row(SecurityAssessment, {
  result: choice(RESULTS),
  findings: list(object({ check: text, result: choice(RESULTS), detail: text })),
});

@Controller()
export class RiskController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
  ) {}

  @Endpoint('GET /governance/risk-scores', {
    needs: 'access:read',
    summary: 'List the scores in force, the highest first',
    returns: schema.page(SCORE),
  })
  list(@Who() caller: Caller, @Query() query: ScoreQuery): Promise<Page<ShownScore>> {
    const filters = { 'score >= ?': 0, 'level = ?': query.level };
    return this.database.page(
      caller.tenantId,
      {
        select: 'user_id, score, level, factors, computed_at',
        from: 'risk_scores',
        filters,
        order: 'score DESC, user_id',
      },
      query,
    );
  }

  @Endpoint('GET /governance/users/:id/risk-score', {
    needs: 'access:read',
    summary: "An identity's score as of now, with its factors",
    returns: SCORE,
  })
  async get(@Who() caller: Caller, @Param('id') userId: string): Promise<ShownScore> {
    const [facts] = await this.database.read(caller.tenantId, (tx) => riskFactsOf(tx, [userId]));
    if (facts === undefined) throw notFound('identity');
    return { user_id: facts.id, ...scoreOf(facts, Date.now()), computed_at: isoTime(Date.now()) };
  }

  @Endpoint('POST /governance/users/:id/risk-score', {
    needs: 'access:write',
    summary: "Put an identity's present score in force without waiting",
    returns: SCORE,
  })
  async refresh(@Who() caller: Caller, @Param('id') userId: string): Promise<ShownScore> {
    const score = await this.get(caller, userId);
    await this.bus.request(rescore, caller, score.user_id);
    return score;
  }

  @Endpoint('GET /nhi/:id/security-assessments', {
    needs: 'access:read',
    summary: "List an agent's security assessments, the newest first",
    returns: schema.page(ASSESSMENT),
  })
  assessments(
    @Who() caller: Caller,
    @Param('id') agentId: string,
    @Query() query: PageQuery,
  ): Promise<Page<SecurityAssessment>> {
    return this.database.read(caller.tenantId, async (tx) => {
      await getMachine(tx, agentId);
      return readPage(
        tx,
        { from: 'security_assessments', filters: { 'user_id = ?': agentId }, order: 'id DESC' },
        query,
      );
    });
  }

  @Endpoint('POST /nhi/:id/security-assessments', {
    needs: 'access:write',
    summary: 'Assess an agent now',
    status: 201,
    returns: ASSESSMENT,
  })
  async assess(@Who() caller: Caller, @Param('id') agentId: string): Promise<SecurityAssessment> {
    const made = await this.bus.request(assessAgent, caller, agentId);
    return this.database.read(caller.tenantId, (tx) => securityAssessments.get(tx, made));
  }
}
