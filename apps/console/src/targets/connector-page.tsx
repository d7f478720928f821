import { Alert } from '@mantine/core';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { AccountsView, DoubtsView } from '../accounts/account-views';
import { useApi } from '../api/queries';
import { Action } from '../forms/action';
import { TestResult } from '../parts/details';
import { Name } from '../parts/name';
import { Facts, Loaded, Page, Panel, To, Views } from '../parts/page';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { usePathId } from '../parts/use-id';
import { counted, words } from '../parts/words';
import { LimitsView } from './limits-view';
import { MatchingView } from './matching-view';
import { ModeSteps } from './mode-steps';
import { PlanView } from './plan-view';
import { ReconciliationView } from './reconciliation-view';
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
                says="Its accounts stay as they are, and leavers are no longer removed from them. A leaver whose account is still open there stays unconfirmed."
                onDone={() => void navigate('/targets')}
              />
            </>
          }
        >
          {connector.operation_id !== null && (
            <Alert color="yellow">
              An edit of the mapping waits for the brake, and accounts keep their names and addresses meanwhile.{' '}
              <To to={`/lifecycle/operations/${connector.operation_id}`}>Review the edit</To>
            </Alert>
          )}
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
              reconciliation: connector.has_accounts && <ReconciliationView connector={connector} />,
              limits: !connector.source_only && <LimitsView connector={connector} />,
            }}
          />
        </Page>
      )}
    </Loaded>
  );
}
