import { FINDING_TYPES, orphanFinding, type FindingType } from '@tenure/accounts';
import { BEFORE_ALL_IDS, type Operation } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';
import type { ConnectorRow } from '../connectors/connector.resource';
import { accountOf } from '../inventory/account-rows';
import { pagesOfAccounts } from '../inventory/accounts.queries';
import { targetOf } from '../inventory/target';
import type { TenantStore } from '../inventory/tenant-store';
import { peopleAfter, survey } from '../plans/survey';
import { Discrepancy, findingsAbout, keepFindings, type Finding } from './discrepancies';
import { findingOf, findingsFor, isUnsettled, withoutUnsettled } from './findings';

export type Counts = Record<FindingType, number>;

export function countsOf(findings: Finding[], earlier?: Counts): Counts {
  const count = (type: FindingType): number =>
    (earlier?.[type] ?? 0) + findings.filter((each) => each.type === type).length;
  return Object.fromEntries(FINDING_TYPES.map((type) => [type, count(type)])) as Counts;
}

/** Compares the inventory with what Tenure wants, and keeps the findings a page at a time, since every account may be one. */
export class RunKeeper {
  private counts = countsOf([]);

  /** @param began when the target's reading did */
  constructor(
    private readonly store: TenantStore,
    private readonly connector: ConnectorRow,
    private readonly run: Operation,
    private readonly began: string,
  ) {}

  async keep(): Promise<Counts> {
    const { store, connector } = this;
    for (let after: string | undefined = BEFORE_ALL_IDS; after !== undefined;) {
      const from: string = after;
      const { last, findings } = await store.write(({ tx }) => this.keepPeople(tx, from));
      this.counts = countsOf(findings, this.counts);
      after = last;
    }
    for await (const rows of pagesOfAccounts(store.read, connector, { where: `match = 'unmatched'` }))
      this.counts = countsOf(await store.write(({ tx }) => this.keepUnowned(tx, rows)), this.counts);
    await store.write(({ tx }) => this.resolveUnowned(tx));
    return this.counts;
  }

  private async keepPeople(tx: Transaction, after: string): Promise<{ last: string | undefined; findings: Finding[] }> {
    const { connector, began } = this;
    const [target, people] = [await targetOf(tx, connector), await peopleAfter(tx, after)];
    const settled = (await survey(tx, connector, target, people)).filter(
      ({ delivery }) => !isUnsettled(connector, delivery, began),
    );
    const findings = settled.flatMap((each) => findingsFor(connector, target, each));
    const userIds = settled.map(({ person }) => person.user_id);
    await this.keepPage(tx, findings, await findingsAbout(tx, connector.id, userIds));
    return { last: people.at(-1)?.user_id, findings };
  }

  private async keepUnowned(tx: Transaction, rows: { record: string }[]): Promise<Finding[]> {
    const { connector } = this;
    const target = await targetOf(tx, connector);
    const all = rows
      .flatMap((row) => orphanFinding(accountOf(row), target))
      .map((each) => findingOf(connector.id, null, each));
    const findings = await withoutUnsettled(tx, connector, this.began, all);
    await this.keepPage(
      tx,
      findings,
      await tx.findAll(
        Discrepancy,
        'id',
        findings.map(({ id }) => id),
      ),
    );
    return findings;
  }

  /** Those that this run has not found again. Only a run finds an account that is nobody's, so its id tells. */
  private async resolveUnowned(tx: Transaction): Promise<void> {
    const { connector, run, began } = this;
    const stale = await tx.sql<Discrepancy>(
      `SELECT * FROM discrepancies WHERE connector_id = $1 AND user_id IS NULL AND status <> 'resolved' AND run_id <> $2`,
      [connector.id, run.id],
    );
    await this.keepPage(tx, [], await withoutUnsettled(tx, connector, began, stale));
  }

  /** What is new is dated by the run's start, which is how its alert finds it, also after a crash. */
  private keepPage(tx: Transaction, findings: Finding[], known: Discrepancy[]): Promise<unknown> {
    return keepFindings(
      tx,
      { connector_id: this.connector.id, run_id: this.run.id, detected_at: this.run.created_at },
      findings,
      known,
    );
  }
}
