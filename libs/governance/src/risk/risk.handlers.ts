import { Controller } from '@nestjs/common';
import { getMachine } from '@tenure/lifecycle/contract';
import { Answers, type Command } from '@tenure/platform/bus';
import { conflict, isoTime, present } from '@tenure/platform/runtime';
import { Desk } from '../cases/desk';
import { assessAgent, assessAgents } from './assessments';
import { riskFactsOf } from './risk-facts';
import {
  changeRiskPolicy,
  createRiskPolicy,
  NewRiskPolicy,
  riskPolicies,
  RiskPolicy,
  RiskPolicyChanges,
} from './risk-policies';
import { rescore, rescoreSoon, RiskScore } from './risk-scores';
import { scoreAll } from './scorer';

@Controller()
export class RiskHandlers {
  constructor(private readonly desk: Desk) {}

  @Answers(rescore)
  rescore({ context, payload: id }: Command<string>): Promise<null> {
    return this.desk.run(context, async (author) => {
      await rescoreSoon(author.tx, [id]);
      return scoreAll(author, await author.tx.findAll(RiskScore, 'user_id', [id]));
    });
  }

  @Answers(assessAgent)
  assess({ context, payload: id }: Command<string>): Promise<string> {
    return this.desk.run(context, async (author) => {
      if ((await getMachine(author.tx, id)).type !== 'agent')
        throw conflict('not_an_agent', 'Only an agent is assessed.');
      return present((await assessAgents(author, await riskFactsOf(author.tx, [id]), -1))[0], 'the assessment');
    });
  }

  @Answers(createRiskPolicy)
  create({ context, payload }: Command<NewRiskPolicy>): Promise<RiskPolicy> {
    const { name, threshold, action, applies_to } = payload;
    return this.desk.run(
      context,
      async (author) =>
        (await riskPolicies.create(author, { name, threshold, action, applies_to, deleted_at: null })).row,
    );
  }

  @Answers(changeRiskPolicy)
  change({
    context,
    payload: { id, changes },
  }: Command<{ id: string; changes: RiskPolicyChanges | null }>): Promise<RiskPolicy> {
    return this.desk.run(context, async (author) => {
      await riskPolicies.get(author.tx, id);
      const saved =
        changes === null
          ? riskPolicies.update(author, id, { deleted_at: isoTime(Date.now()) }, 'deleted')
          : riskPolicies.update(author, id, changes);
      return (await saved).row;
    });
  }
}
