import { Injectable } from '@nestjs/common';
import { activeAdmins, enforce, isEmployed, type Enforcement } from '@tenure/lifecycle/contract';
import { Bus } from '@tenure/platform/bus';
import { Database, TenantWork, type Writable } from '@tenure/platform/database';
import type { Author } from '@tenure/platform/event-store';
import { Background, DAY, derivedId, isoTime, MINUTE, present, runsOf, SECOND } from '@tenure/platform/runtime';
import { asSystem, Desk } from '../cases/desk';
import { openReviews } from '../certification/micro-certifications';
import { holdingsOf } from '../certification/open-items';
import { readGovernanceSettings } from '../settings/governance-settings';
import { assessAgents } from './assessments';
import { riskFactsOf } from './risk-facts';
import { policiesReachedIn } from './risk-policies';
import { RiskScore } from './risk-scores';
import { scoreOf } from './score';

const PAGE = 500;

/** Works the scores out, and opens the reviews that they call for. Those who have left have none. */
export async function scoreAll(author: Author, stored: RiskScore[]): Promise<null> {
  const { tx } = author;
  const now = Date.now();
  const before = new Map(stored.map((row) => [row.user_id, row]));
  const employed = (await riskFactsOf(tx, [...before.keys()])).filter(({ state }) => isEmployed(state));
  const reachedBy = await policiesReachedIn(tx);
  const admins = await activeAdmins(tx);
  const toReview: string[] = [];
  const rows = employed.map((facts): Writable<RiskScore> => {
    const [score, was] = [scoreOf(facts, now), present(before.get(facts.id), 'the score')];
    const reached = reachedBy(facts, score.score);
    const actions = reached.filter(({ id }) => !was.policy_ids.includes(id)).map(({ action }) => action);
    if (actions.includes('review') || (actions.includes('suspend') && admins.includes(facts.id)))
      toReview.push(facts.id);
    return {
      user_id: facts.id,
      ...score,
      computed_at: isoTime(now),
      due_at: isoTime(now + (facts.type === 'agent' ? 5 * MINUTE : DAY)),
      due_by: null,
      policy_ids: reached.map(({ id }) => id),
      suspend_since: actions.includes('suspend') && facts.state === 'active' ? isoTime(now) : was.suspend_since,
    };
  });
  await tx.upsert(RiskScore, rows);
  await tx.deleteAll(RiskScore, 'user_id', [
    ...new Set(before.keys()).difference(new Set(employed.map(({ id }) => id))),
  ]);
  await openReviews(author, 'risk', await holdingsOf(tx, toReview));
  await assessAgents(
    author,
    employed.filter(({ type }) => type === 'agent'),
    (await readGovernanceSettings(tx)).assessment_days,
  );
  return null;
}

/** Scores those who are due, and sends the suspensions that policies call for to the brake. */
@Injectable()
export class Scorer extends Background {
  private readonly tenants: TenantWork;

  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly desk: Desk,
  ) {
    super('risk scores');
    this.tenants = new TenantWork(database, 'risk scores', 5 * MINUTE);
  }

  protected async round(): Promise<number> {
    const { worker, session } = this.database;
    if (!(await session.leads('risk scores'))) return 5 * SECOND;
    const start = performance.now();
    const due = await worker.sql<RiskScore>('SELECT DISTINCT tenant_id FROM risk_scores WHERE due_at <= now()');
    const [behind, failed] = [new Set<string>(), new Set<string>()];
    for (const { tenant_id } of due) {
      const scored = await this.tenants.run(tenant_id, () =>
        this.desk.run(asSystem(tenant_id), async (author) => {
          const page = await author.tx.sql<RiskScore>(
            `SELECT * FROM risk_scores WHERE due_at <= now() ORDER BY due_at LIMIT ${PAGE} FOR UPDATE SKIP LOCKED`,
          );
          if (page.length === PAGE) behind.add(tenant_id);
          return scoreAll(author, page);
        }),
      );
      if (!scored) failed.add(tenant_id);
    }
    // Only once a tenant is through, so that the brake weighs all that one change leads to.
    for (const { tenant_id } of await worker.sql<RiskScore>(
      'SELECT DISTINCT tenant_id FROM risk_scores WHERE suspend_since IS NOT NULL',
    ))
      if (!behind.has(tenant_id) && !failed.has(tenant_id))
        await this.tenants.run(tenant_id, () => this.suspend(tenant_id), 'suspensions');
    // It takes a fifth of the time at most, and leaves the rest to joiners and leavers.
    return Math.max(behind.difference(failed).size > 0 ? 0 : 2 * SECOND, 4 * (performance.now() - start));
  }

  private async suspend(tenantId: string): Promise<void> {
    const people = await this.database.read(tenantId, (tx) =>
      tx.sql<Enforcement['people'][number] & { since: string }>(
        `SELECT user_id, suspend_since AS since, ARRAY(SELECT DISTINCT entitlement_id FROM assignments WHERE user_id = risk_scores.user_id) AS entitlement_ids
       FROM risk_scores WHERE suspend_since IS NOT NULL ORDER BY user_id`,
      ),
    );
    const context = asSystem(tenantId);
    const operationId = derivedId('risk suspension', people.map(({ user_id, since }) => user_id + since).join());
    const parts = runsOf(
      people.map(({ since, ...person }) => person),
      PAGE,
    );
    for (const part of parts) {
      const input = { reason: 'The risk score reached the threshold of a policy.' };
      await this.bus.request(enforce, context, {
        operationId,
        kind: 'risk_suspension',
        input,
        people: part,
        isLastPart: part === parts.at(-1),
      });
    }
    await this.desk.run(context, ({ tx }) =>
      tx.sql('UPDATE risk_scores SET suspend_since = NULL WHERE user_id = ANY ($1)', [
        people.map(({ user_id }) => user_id),
      ]),
    );
  }
}
