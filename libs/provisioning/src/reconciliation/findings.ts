import { findingsOf, writesFor, type Account, type Finding as Difference, type Target } from '@tenure/accounts';
import { raiseAlert } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';
import type { Author } from '@tenure/platform/event-store';
import { derivedId, isoTime, newId, unique } from '@tenure/platform/runtime';
import { abilitiesOf, type ConnectorRow } from '../connectors/connector.resource';
import type { Delivery } from '../deliveries/delivery';
import { deliveriesAt } from '../deliveries/queue';
import { targetOf } from '../inventory/target';
import { readPeople, survey, type Surveyed } from '../plans/survey';
import {
  findingsAbout,
  fixDiscrepancies,
  keepFindings,
  resolveFindings,
  subjectOf,
  type Finding,
} from './discrepancies';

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

/** An account that was being changed during a reading is left to the next run. @param began when the reading did */
export function isUnsettled({ mode }: ConnectorRow, delivery: Delivery | undefined, began: string): boolean {
  return (delivery?.status === 'pending' && mode !== 'observe') || (delivery?.applied_at ?? '') >= began;
}

export async function withoutUnsettled<Each extends Finding>(
  tx: Transaction,
  connector: ConnectorRow,
  began: string,
  findings: Each[],
): Promise<Each[]> {
  const deliveries = await deliveriesAt(tx, connector.id, unique(findings.map(subjectOf)));
  const moving = new Set(
    deliveries.filter((each) => isUnsettled(connector, each, began)).map(({ user_id }) => user_id),
  );
  return findings.filter((finding) => !moving.has(subjectOf(finding)));
}

/** @param leavers how many enabled accounts of leavers were not known before */
export async function alertLeavers(
  tx: Transaction,
  { name }: ConnectorRow,
  leavers: number,
  operation_id: string | null,
): Promise<void> {
  if (leavers === 0) return;
  await raiseAlert(tx, {
    kind: 'leaver_enabled',
    message: `"${name}" has enabled accounts of people who have left: ${leavers}.`,
    operation_id,
  });
}

/** These people's accounts or access have changed, so the findings that no longer hold are resolved. Only a reading adds any. */
export async function reviseFindings(tx: Transaction, connector: ConnectorRow, userIds: string[]): Promise<void> {
  const open = (await findingsAbout(tx, connector.id, userIds)).filter(({ status }) => status === 'open');
  if (open.length === 0) return;
  const target = await targetOf(tx, connector);
  const surveyed = await survey(tx, connector, target, await readPeople(tx, unique(open.map(subjectOf))));
  const holding = new Set(surveyed.flatMap((each) => findingsFor(connector, target, each)).map(({ id }) => id));
  await resolveFindings(
    tx,
    open.flatMap(({ id }) => (holding.has(id) ? [] : id)),
  );
}

/** An account that has been linked or ignored is not nobody's any more. */
export function resolveOrphans(tx: Transaction, connectorId: string, accounts: Account[]): Promise<void> {
  const owned = accounts.filter(({ match }) => match !== 'unmatched');
  return resolveFindings(
    tx,
    owned.map(({ targetId }) => derivedId(connectorId, 'orphan_account', targetId)),
  );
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
  const reading = { connector_id: connector.id, run_id: newId(), detected_at: isoTime(Date.now()) };
  const fresh = await keepFindings(tx, reading, findings, await findingsAbout(tx, connector.id, userIds));
  const enabled = fresh.filter(({ type }) => type === 'leaver_enabled');
  await alertLeavers(tx, connector, enabled.length, null);
  if (!connector.auto_fix.includes('leaver_enabled') || !writesFor(connector.mode, 'left')) return;
  const upgraded = deliveries.filter(({ earlier_rule }) => earlier_rule).map(({ user_id }) => user_id);
  const fixable = enabled.filter((each) => !upgraded.includes(subjectOf(each)));
  await fixDiscrepancies(tx, fixable, actor);
}
