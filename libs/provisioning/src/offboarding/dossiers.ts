import type { Account, Sighted, Target, Word } from '@tenure/accounts';
import type { Transaction } from '@tenure/platform/database';
import { present, unique } from '@tenure/platform/runtime';
import { DesiredAccountsRow, type DesiredAccounts } from '../accounts/desired-accounts';
import { abilitiesOf, ConnectorRow } from '../connectors/connector.resource';
import { Delivery } from '../deliveries/delivery';
import { accountsNaming, isWithinReach, linkedAccounts, sightingsOf } from '../inventory/accounts.queries';
import { targetOf } from '../inventory/target';
import { AccountReport } from '../results/account-reports';
import { ProvisioningTask } from '../results/tasks';
import { Attestation } from './attestations';

export type Report = AccountReport & Word;

/** What is on record of one person's access at every target. */
export interface Dossier {
  userId: string;
  desired: DesiredAccounts;
  deliveries: Delivery[];
  /** Those that are linked to them, may be theirs, or have been ruled not to be. */
  accounts: Sighted[];
  reports: Report[];
  attestations: Attestation[];
}

export interface Records {
  dossiers: Dossier[];
  /** With the deleted ones. */
  connectors: Map<string, ConnectorRow>;
  /** Of those that have accounts, and at which any of these people has something. */
  targets: Map<string, Target>;
}

function byUser<Row extends { user_id: string }>(rows: Row[]): Map<string, Row[]> {
  return Map.groupBy(rows, (row) => row.user_id);
}

function peopleNamedBy({ userId, candidates, ruledOut }: Account): string[] {
  return unique([userId ?? [], [...candidates, ...ruledOut].map((each) => each.userId)].flat());
}

/** The confirmation of a task is a named person's word. Any other report is a consumer's. */
function reportOf(report: AccountReport, tasks: ProvisioningTask[]): Report {
  const { application_id, sequence, actor, reported_at } = report;
  const isConfirmation = tasks.some(
    (task) =>
      task.application_id === application_id && task.sequence === sequence && task.confirmed_by?.id === actor.id,
  );
  return { ...report, evidence: isConfirmation ? 'attested' : 'reported', by: actor, at: reported_at };
}

export async function readRecords(tx: Transaction, userIds: string[]): Promise<Records> {
  const connectors = new Map((await tx.sql<ConnectorRow>('SELECT * FROM connectors')).map((row) => [row.id, row]));
  const deliveries = connectors.size === 0 ? [] : await tx.findAll(Delivery, 'user_id', userIds);
  const found =
    connectors.size === 0 ? [] : [...(await linkedAccounts(tx, userIds)), ...(await accountsNaming(tx, userIds))];
  const sightings = await sightingsOf(tx, found);
  const reach = new Map([...connectors].map(([id, row]) => [id, isWithinReach(row)]));
  const accounts = new Map<string, Sighted[]>();
  for (const account of new Map(found.map((each) => [each.id, each])).values()) {
    const sighted = {
      ...account,
      readAt: sightings.get(account.id) ?? null,
      lost: !reach.get(account.connectorId)?.(account),
    };
    for (const userId of peopleNamedBy(account)) accounts.set(userId, [...(accounts.get(userId) ?? []), sighted]);
  }
  const targets = new Map<string, Target>();
  for (const id of unique([...deliveries.map((each) => each.connector_id), ...found.map((each) => each.connectorId)])) {
    const connector = present(connectors.get(id), 'the connector');
    if (abilitiesOf(connector) !== null) targets.set(id, await targetOf(tx, connector));
  }
  const reports = byUser(await tx.findAll(AccountReport, 'user_id', userIds));
  const tasks = byUser(await tx.findAll(ProvisioningTask, 'user_id', [...reports.keys()]));
  const attestations = byUser(await tx.findAll(Attestation, 'user_id', userIds));
  const sent = byUser(deliveries);
  const dossiers = (await tx.findAll(DesiredAccountsRow, 'user_id', userIds)).map(({ user_id: userId, desired }) => ({
    userId,
    desired,
    deliveries: sent.get(userId) ?? [],
    accounts: accounts.get(userId) ?? [],
    reports: reports.get(userId)?.map((report) => reportOf(report, tasks.get(userId) ?? [])) ?? [],
    attestations: attestations.get(userId) ?? [],
  }));
  return { dossiers, connectors, targets };
}

/** The report on the present state of their account in an application, if there is one. */
export function reportOn({ desired, reports }: Dossier, applicationId: string | null): Report | undefined {
  const since = desired.accounts[applicationId ?? '']?.since ?? Infinity;
  return reports.find((report) => report.application_id === applicationId && report.sequence >= since);
}
