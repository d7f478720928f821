import { Transaction } from '@tenure/platform/database';
import { schema } from '@tenure/platform/http';
import { present, type Actor } from '@tenure/platform/runtime';
import { compareText } from '@tenure/rules';
import { DesiredAccountsRow } from '../accounts/accounts.projection';
import type { Account } from '../accounts/desired-accounts';
import { ConnectorRow } from '../connectors/connector.resource';
import { Delivery } from '../deliveries/delivery';
import { Discrepancy } from '../reconciliation/discrepancies';
import { AccountReport } from '../results/account-reports';

export const STEP_STATUSES = ['pending', 'unconfirmed', 'verified', 'failed'] as const;

export interface OffboardingStep {
  type: 'account';
  application_id: string | null;
  application_name: string | null;
  connector_id: string | null;
  connector_name: string | null;
  /** `unconfirmed` has gone as far as Tenure can take it, and waits for someone's word. */
  status: (typeof STEP_STATUSES)[number];
  /** What a report on it has to name. */
  sequence: number | null;
  commanded_at: string;
  applied_at: string | null;
  read_back_at: string | null;
  confirmed_at: string | null;
  confirmed_by: Actor | null;
  error: string | null;
}

const { id, text, time, orNull } = schema;

export const OFFBOARDING_STEP = schema.object({
  type: text,
  application_id: orNull(id),
  application_name: orNull(text),
  connector_id: orNull(id),
  connector_name: orNull(text),
  status: schema.choice(STEP_STATUSES),
  sequence: orNull(schema.integer),
  commanded_at: time,
  applied_at: orNull(time),
  read_back_at: orNull(time),
  confirmed_at: orNull(time),
  confirmed_by: orNull(schema.json),
  error: orNull(text),
});

const ENABLED_AGAIN = 'A reconciliation has found this account enabled, or with access, again.';

type Sent = Delivery & { connector: ConnectorRow; drifted: boolean };

/** @param provedOtherwise a report, or another connector's read-back, shows that the application's account is gone */
function deliveryStep(
  { connector, drifted, ...delivery }: Sent,
  provedOtherwise: boolean,
): Omit<
  OffboardingStep,
  'type' | 'application_id' | 'application_name' | 'sequence' | 'confirmed_at' | 'confirmed_by'
> {
  const { status, readable, commanded_at, applied_at, read_back_at } = delivery;
  // Telling a receiver that belongs to no application is all that there is to do.
  const proved =
    status === 'verified' ||
    (status === 'applied' && (provedOtherwise || (!readable && connector.application_id === null)));
  return {
    connector_id: connector.id,
    connector_name: connector.name,
    commanded_at,
    applied_at,
    read_back_at,
    status:
      status === 'parked' || (drifted && status !== 'pending')
        ? 'failed'
        : proved
          ? 'verified'
          : status === 'applied'
            ? 'unconfirmed'
            : 'pending',
    error: drifted ? ENABLED_AGAIN : delivery.error,
  };
}

function applicationSteps(
  application_id: string,
  application_name: string | null,
  account: Account,
  sent: Sent[],
  latest: AccountReport | undefined,
): OffboardingStep[] {
  const report = latest !== undefined && latest.sequence >= account.since ? latest : undefined;
  const confirmed = report?.status === 'applied';
  const common = {
    type: 'account',
    application_id,
    application_name,
    sequence: account.since,
    confirmed_at: confirmed ? report.reported_at : null,
    confirmed_by: confirmed ? report.actor : null,
  } as const;
  const readBack = sent.some(({ status }) => status === 'verified');
  if (sent.length > 0)
    return sent.map((each) => ({ ...common, ...deliveryStep(each, confirmed || (readBack && !each.readable)) }));
  return [
    {
      ...common,
      connector_id: null,
      connector_name: null,
      commanded_at: account.changedAt,
      applied_at: common.confirmed_at,
      read_back_at: null,
      status: report === undefined ? 'unconfirmed' : confirmed ? 'verified' : 'failed',
      error: report?.error ?? null,
    },
  ];
}

/** For people who have left: a step for each connector of each application in which they ever had access. */
export async function stepsOf(tx: Transaction, userIds: string[]): Promise<Map<string, OffboardingStep[]>> {
  const byUser = <Row extends { user_id: string | null }>(rows: Row[]): Map<string | null, Row[]> =>
    Map.groupBy(rows, (row) => row.user_id);
  const byId = <Row extends { id: string }>(rows: Row[]): Map<string, Row> => new Map(rows.map((row) => [row.id, row]));
  const deliveries = byUser(await tx.findAll(Delivery, 'user_id', userIds));
  const reports = byUser(await tx.findAll(AccountReport, 'user_id', userIds));
  const drift = byUser(
    (await tx.findAll(Discrepancy, 'user_id', userIds)).filter(({ status }) => status !== 'resolved'),
  );
  const all = byId(await tx.sql<ConnectorRow>('SELECT id, name, application_id FROM connectors'));
  const names = byId(await tx.sql<{ id: string; name: string }>('SELECT id, name FROM applications'));
  const people = await tx.findAll(DesiredAccountsRow, 'user_id', userIds);
  return new Map(
    people.map(({ user_id, desired: { accounts } }) => {
      const sent = (deliveries.get(user_id) ?? []).map((delivery) => ({
        ...delivery,
        connector: present(all.get(delivery.connector_id), 'the connector'),
        drifted: drift.get(user_id)?.some(({ connector_id }) => connector_id === delivery.connector_id) ?? false,
      }));
      const ofApplications = Object.entries(accounts).flatMap(([applicationId, account]) =>
        applicationSteps(
          applicationId,
          names.get(applicationId)?.name ?? null,
          account,
          sent.filter(({ connector }) => connector.application_id === applicationId),
          reports.get(user_id)?.find(({ application_id }) => application_id === applicationId),
        ),
      );
      const others = sent
        .filter(({ connector }) => accounts[connector.application_id ?? ''] === undefined)
        .map((each): OffboardingStep => {
          const { application_id } = each.connector;
          const application_name = names.get(application_id ?? '')?.name ?? null;
          return {
            type: 'account',
            application_id,
            application_name,
            sequence: null,
            confirmed_at: null,
            confirmed_by: null,
            ...deliveryStep(each, false),
          };
        });
      return [
        user_id,
        [...ofApplications, ...others].sort((a, b) => compareText(a.application_name ?? '', b.application_name ?? '')),
      ];
    }),
  );
}
