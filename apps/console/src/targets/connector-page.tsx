import { Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { AccountsView, DoubtsView } from '../accounts/account-views';
import { useApi } from '../api/queries';
import { Action } from '../forms/action';
import { OPERATION_CELLS } from '../lifecycle/operations';
import { TestResult } from '../parts/details';
import { ChoiceFilter, useFilters } from '../parts/filters';
import { Listing } from '../parts/listing';
import { Name } from '../parts/name';
import { Facts, Loaded, Page, Panel, Section, To, Views } from '../parts/page';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { usePathId } from '../parts/use-id';
import { counted, words } from '../parts/words';
import { LimitsView } from './limits-view';
import { MatchingView } from './matching-view';
import { ModeSteps } from './mode-steps';
import { PlanView } from './plan-view';
import { ReportView } from './report-view';
import { connectorHealth, Queue, useConnectorSetup } from './targets-page';

const FIELDS = [
  'name',
  'enabled',
  'config',
  'credentials',
  'mapping',
  'reconcile_interval_minutes',
  'auto_fix',
  'delete_on_erasure',
  'concurrency',
  'requests_per_second',
  'timeout_seconds',
  'max_attempts',
];

function Reconciliation({ id }: { id: string }): ReactNode {
  const path = { id };
  const { status } = useFilters();
  const actions = (
    <>
      <ChoiceFilter name="status" choices={['open', 'fixing', 'ignored', 'resolved']} />
      <Action
        route="POST /connectors/{id}/reconciliation/import-groups"
        path={path}
        label="Import groups"
        fields={[]}
        says="Each of the target's groups becomes an entitlement, and leavers are then removed from it."
        result={({ imported }) => <Text>{imported.join(', ') || 'No group was new.'}</Text>}
      />
      <Action route="POST /connectors/{id}/reconciliation/runs" path={path} label="Reconcile now" fields={[]} />
    </>
  );
  return (
    <>
      <Section title="Discrepancies" actions={actions}>
        <Listing
          route="GET /connectors/{id}/reconciliation/discrepancies"
          path={path}
          query={{ status }}
          every={3000}
          empty="None is known."
          cells={{
            What: ({ type }) => words(type),
            Account: ({ account_name }) => account_name,
            Person: ({ user_id }) => <Name id={user_id} />,
            'Too much': ({ extra }) => extra.join(', '),
            Missing: ({ missing }) => missing.join(', '),
            Actions: (row) =>
              row.status !== 'resolved' && (
                <>
                  <Action
                    route="POST /connectors/{id}/reconciliation/discrepancies/{discrepancy_id}/fix"
                    path={{ id, discrepancy_id: row.id }}
                    label="Fix"
                    look="row"
                    danger={!row.should_be_enabled}
                    says={
                      row.should_be_enabled
                        ? 'The account is made as Tenure wants it.'
                        : `${row.account_name ?? 'The account'} is disabled, and loses what Tenure manages.`
                    }
                  />
                  <Action
                    route="POST /connectors/{id}/reconciliation/discrepancies/{discrepancy_id}/ignore"
                    path={{ id, discrepancy_id: row.id }}
                    label="Ignore"
                    look="row"
                  />
                </>
              ),
          }}
        />
      </Section>
      <Section title="Runs">
        <Listing
          route="GET /connectors/{id}/reconciliation/runs"
          path={path}
          size={10}
          every={3000}
          cells={OPERATION_CELLS}
          empty="It has not been reconciled yet."
        />
      </Section>
    </>
  );
}

export function ConnectorPage(): ReactNode {
  const [path, setup, navigate] = [usePathId(), useConnectorSetup(), useNavigate()];
  return (
    <Loaded query={useApi('GET /connectors/{id}', { path, every: 3000 })}>
      {(connector) => (
        <Page
          title={connector.name}
          about={<Status is={connectorHealth(connector)} />}
          actions={
            <>
              <Action
                route="POST /connectors/{id}/test"
                path={path}
                label="Test"
                result={(result) => <TestResult {...result} />}
              />
              <Action route="POST /connectors/{id}/retry" path={path} label="Retry all" fields={[]} />
              <Action
                route="PATCH /connectors/{id}"
                path={path}
                label="Edit"
                initial={connector}
                fields={FIELDS}
                refine={() => setup(connector.connector_type, true)}
              />
              <Action
                route="DELETE /connectors/{id}"
                path={path}
                label="Delete"
                danger
                says="Its accounts stay as they are, and leavers are no longer removed from them."
                onDone={() => void navigate('/targets')}
              />
            </>
          }
        >
          <Panel>
            <Facts
              facts={[
                ['Type', words(connector.connector_type)],
                ['Application', connector.application_id && <Name id={connector.application_id} />],
                [
                  'In doubt',
                  connector.doubts > 0 && (
                    <To to={`/targets/${path.id}?view=doubts`}>{counted(connector.doubts, 'account')}</To>
                  ),
                ],
                ['Waiting', connector.pending],
                ['Parked', connector.parked],
                [
                  'Last read whole',
                  connector.lists_accounts && (connector.listed_at ? <Time at={connector.listed_at} /> : 'Never'),
                ],
                ['Last success', connector.last_success_at && <Time at={connector.last_success_at} />],
                ['Last error', connector.last_error],
              ]}
            />
          </Panel>
          {!connector.source_only && <ModeSteps connector={connector} />}
          <Views
            views={{
              ...(connector.has_accounts && {
                accounts: <AccountsView connector={connector} />,
                doubts: <DoubtsView connector={connector} />,
                report: <ReportView connector={connector} />,
                plan: <PlanView connector={connector} />,
                matching: <MatchingView connector={connector} />,
              }),
              queue: <Queue connector_id={path.id} />,
              reconciliation: <Reconciliation {...path} />,
              limits: !connector.source_only && <LimitsView connector={connector} />,
            }}
          />
        </Page>
      )}
    </Loaded>
  );
}
