import { Transaction } from '@tenure/platform/database';
import { schema } from '@tenure/platform/http';
import { present, type Actor } from '@tenure/platform/runtime';
import { compareText } from '@tenure/rules';
import { DesiredAccountsRow } from '../accounts/accounts.projection';
import type { Account } from '../accounts/desired-accounts';
import { AssetChange } from '../assets/asset';
import { ConnectorRow } from '../connectors/connector.resource';
import { Delivery } from '../deliveries/delivery';
import { Discrepancy } from '../reconciliation/discrepancies';
import { AccountReport } from '../results/account-reports';
import { assetSteps } from './asset-steps';
import { Offboarding } from './offboarding';

export const STEP_STATUSES = ['pending', 'unconfirmed', 'verified', 'failed'] as const;

export interface OffboardingStep {
  type: 'account' | 'asset_transfer' | 'asset_deletion';
  /** How many assets the step is about. */
  count?: number;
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

export const OFFBOARDING_STEP = schema.object(
  {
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
    count: schema.integer,
  },
  ['count'],
);

const ENABLED_AGAIN = 'A reconciliation has found this account enabled, or with access, again.';

type Sent = Pick<Delivery, 'status' | 'readable' | 'commanded_at' | 'applied_at' | 'read_back_at' | 'error'> & {
  connector: ConnectorRow;
  drifted: boolean;
};

/** With a step for each account that only a reconciliation knows of. A deleted connector counts for what it proved of this leaving. */
function sentTo(
  connectorOf: (id: string) => ConnectorRow,
  deliveries: Delivery[],
  drift: Discrepancy[],
  began: string,
): Sent[] {
  const found = new Map(drift.map((each) => [each.connector_id, each]));
  const sent = deliveries
    .map((delivery) => ({
      ...delivery,
      connector: connectorOf(delivery.connector_id),
      drifted: found.delete(delivery.connector_id),
    }))
    .filter(
      ({ connector, applied_state, read_back_at }) =>
        connector.deleted_at === null || (applied_state !== 'enabled' && (read_back_at ?? '') >= began),
    );
  const unsent = {
    status: 'applied',
    readable: true,
    applied_at: null,
    read_back_at: null,
    error: null,
    drifted: true,
  } as const;
  return [
    ...sent,
    ...[...found.values()].map(({ connector_id, detected_at }) => ({
      ...unsent,
      connector: connectorOf(connector_id),
      commanded_at: detected_at,
    })),
  ];
}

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
  const failure = report?.status === 'failed' ? ({ status: 'failed', error: report.error } as const) : undefined;
  if (sent.length > 0) {
    return sent.map((each) => {
      // A signal's receiver has no account of its own to confirm.
      const step = deliveryStep(each, confirmed || (readBack && each.connector.connector_type === 'ssf'));
      return { ...common, ...step, ...(step.status === 'unconfirmed' && failure) };
    });
  }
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
export async function stepsOf(
  tx: Transaction,
  leavers: Pick<Offboarding, 'user_id' | 'started_at'>[],
): Promise<Map<string, OffboardingStep[]>> {
  const began = new Map(leavers.map(({ user_id, started_at }) => [user_id, started_at]));
  const userIds = [...began.keys()];
  const byUser = <Row extends { user_id: string | null }>(rows: Row[]): Map<string | null, Row[]> =>
    Map.groupBy(rows, (row) => row.user_id);
  const byId = <Row extends { id: string }>(rows: Row[]): Map<string, Row> => new Map(rows.map((row) => [row.id, row]));
  const deliveries = byUser(await tx.findAll(Delivery, 'user_id', userIds));
  const reports = byUser(await tx.findAll(AccountReport, 'user_id', userIds));
  const drift = byUser(
    (await tx.findAll(Discrepancy, 'user_id', userIds)).filter(({ status }) => status !== 'resolved'),
  );
  const changes = byUser(
    (await tx.findAll(AssetChange, 'user_id', userIds)).filter(
      ({ user_id, created_at }) => created_at >= (began.get(user_id) ?? ''),
    ),
  );
  const all = byId(
    await tx.sql<ConnectorRow>('SELECT id, name, connector_type, application_id, deleted_at FROM connectors'),
  );
  const names = byId(await tx.sql<{ id: string; name: string }>('SELECT id, name FROM applications'));
  const people = await tx.findAll(DesiredAccountsRow, 'user_id', userIds);
  return new Map(
    people.map(({ user_id, desired: { accounts } }) => {
      const sent = sentTo(
        (each) => present(all.get(each), 'the connector'),
        deliveries.get(user_id) ?? [],
        drift.get(user_id) ?? [],
        began.get(user_id) ?? '',
      );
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
        [
          ...ofApplications,
          ...others,
          ...assetSteps(
            changes.get(user_id) ?? [],
            (each) => (names.get(each ?? '') ?? all.get(each ?? ''))?.name ?? null,
          ),
        ].sort((a, b) => compareText(a.application_name ?? '', b.application_name ?? '')),
      ];
    }),
  );
}
