import { findingsOf, orphanFinding, writesFor, type Finding as Difference, type Target } from '@tenure/accounts';
import { raiseAlert } from '@tenure/lifecycle/contract';
import type { Transaction } from '@tenure/platform/database';
import type { Author } from '@tenure/platform/event-store';
import { derivedId, newId } from '@tenure/platform/runtime';
import { abilitiesOf, type ConnectorRow } from '../connectors/connector.resource';
import type { Delivery } from '../deliveries/delivery';
import { accountOf } from '../inventory/account-rows';
import { pagesOfAccounts } from '../inventory/accounts.queries';
import { targetOf } from '../inventory/target';
import type { TenantStore } from '../inventory/tenant-store';
import { readPeople, survey, surveyEveryone, type Surveyed } from '../plans/survey';
import { Discrepancy, fixDiscrepancies, keepFindings, subjectOf, type Finding } from './discrepancies';

export function findingOf(connectorId: string, user_id: string | null, difference: Difference): Finding {
  const { type, account, isPrimary, shouldBeEnabled, extra, missing } = difference;
  return {
    id: derivedId(connectorId, type, isPrimary && user_id !== null ? user_id : String(account?.targetId)),
    type,
    user_id,
    account_id: account?.targetId ?? null,
    account_name: account?.details.name ?? null,
    enabled: account?.enabled ?? null,
    should_be_enabled: shouldBeEnabled,
    extra,
    missing,
  };
}

export function findingsFor({ id }: ConnectorRow, target: Target, { person, situation }: Surveyed): Finding[] {
  return findingsOf(situation, target).map((difference) => findingOf(id, person.user_id, difference));
}

export interface Findings {
  findings: Finding[];
  /** Those whose accounts were being changed during the read, and who are left to the next run. */
  unsettled: Set<string>;
}

/** How the inventory differs from what Tenure wants. @param began when the target's reading did */
export async function allFindings(store: TenantStore, connector: ConnectorRow, began: string): Promise<Findings> {
  const target = await store.read((tx) => targetOf(tx, connector));
  const findings: Finding[] = [];
  for await (const page of surveyEveryone(store, connector, target))
    findings.push(...page.flatMap((each) => findingsFor(connector, target, each)));
  for await (const rows of pagesOfAccounts(store.read, connector, { where: `match = 'unmatched'` }))
    findings.push(
      ...rows
        .flatMap((row) => orphanFinding(accountOf(row), target))
        .map((each) => findingOf(connector.id, null, each)),
    );
  return withoutUnsettled(store, connector, began, findings);
}

export async function withoutUnsettled(
  store: TenantStore,
  connector: ConnectorRow,
  began: string,
  findings: Finding[],
): Promise<Findings> {
  const moving = await store.read((tx) =>
    tx.sql<Delivery>(
      `SELECT user_id FROM deliveries WHERE connector_id = $1 AND (status = 'pending' AND $3 <> 'observe' OR applied_at >= $2)`,
      [connector.id, began, connector.mode],
    ),
  );
  const unsettled = new Set(moving.map(({ user_id }) => user_id));
  return { findings: findings.filter((finding) => !unsettled.has(subjectOf(finding))), unsettled };
}

/** @param fresh the findings that were not known before */
export async function alertLeavers(
  tx: Transaction,
  { name }: ConnectorRow,
  fresh: Finding[],
  operation_id: string | null,
): Promise<void> {
  const leavers = fresh.filter(({ type }) => type === 'leaver_enabled').length;
  if (leavers === 0) return;
  await raiseAlert(tx, {
    kind: 'leaver_enabled',
    message: `"${name}" has enabled accounts of people who have left: ${leavers}.`,
    operation_id,
  });
}

/**
 * After these leavers' accounts have been read by their ids. What turns up is a finding, as in a reconciliation. It is
 * fixed if the connector fixes leavers by itself, though never by the check that follows an upgrade.
 */
export async function keepLeaversFindings(
  { tx, actor }: Author,
  connector: ConnectorRow,
  deliveries: Delivery[],
): Promise<void> {
  if (deliveries.length === 0 || abilitiesOf(connector) === null) return;
  const userIds = deliveries.map(({ user_id }) => user_id);
  const target = await targetOf(tx, connector);
  const surveyed = await survey(tx, connector, target, await readPeople(tx, userIds));
  const findings = surveyed
    .filter(({ situation }) => situation.wanted.standing === 'left')
    .flatMap((each) => findingsFor(connector, target, each));
  const earlier = (await tx.findAll(Discrepancy, 'user_id', userIds)).filter(
    (row) => row.connector_id === connector.id,
  );
  const { fresh } = await keepFindings(tx, connector.id, newId(), findings, earlier);
  await alertLeavers(tx, connector, fresh, null);
  if (!connector.auto_fix.includes('leaver_enabled') || !writesFor(connector.mode, 'left')) return;
  const upgraded = deliveries.filter(({ earlier_rule }) => earlier_rule).map(({ user_id }) => user_id);
  const fixable = fresh.filter((each) => each.type === 'leaver_enabled' && !upgraded.includes(subjectOf(each)));
  await fixDiscrepancies(tx, fixable, actor);
}
