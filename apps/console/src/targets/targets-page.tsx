import { Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { useMay } from '../api/me';
import { useApi } from '../api/queries';
import type { Connector, Place } from '../api/route-types';
import { Action } from '../forms/action';
import type { JsonSchema } from '../forms/form';
import { setupSchemas } from '../forms/setup-schemas';
import { ChoiceFilter, useFilters } from '../parts/filters';
import { Listing } from '../parts/listing';
import { Name } from '../parts/name';
import { Page, Panel, To, Views } from '../parts/page';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { counted, words } from '../parts/words';

export function connectorHealth({ enabled, circuit, parked, health }: Connector): string {
  return !enabled ? 'off' : circuit === 'open' ? 'down' : parked > 0 ? 'failing' : health;
}

export function useConnectorSetup(): (type: unknown, editing: boolean) => Record<string, JsonSchema> {
  const types = useApi('GET /connector-types').data?.items;
  return (type, editing) =>
    setupSchemas(
      types?.find(({ connector_type }) => connector_type === type),
      editing,
    );
}

export function Deliveries({ query }: Place<'GET /provisioning/deliveries'>): ReactNode {
  return (
    <Listing
      route="GET /provisioning/deliveries"
      query={query}
      every={3000}
      empty="Nothing is waiting to be sent."
      cells={{
        ...(!query?.user_id && {
          Person: ({ user_id }) => <Name id={user_id} otherwise="An account that is nobody's" />,
        }),
        ...(!query?.connector_id && { Connector: ({ connector_id }) => <Name id={connector_id} /> }),
        Status: ({ status }) => <Status is={status} />,
        Commanded: ({ commanded_at }) => <Time at={commanded_at} />,
        Why: ({ error }) => error,
        Actions: ({ connector_id, user_id, status }) =>
          ['failing', 'parked'].includes(status) && (
            <Action
              route="POST /connectors/{id}/retry"
              path={{ id: connector_id }}
              label="Retry"
              look="row"
              fixed={{ user_ids: [user_id] }}
            />
          ),
      }}
    />
  );
}

export function Queue({ connector_id }: { connector_id?: string }): ReactNode {
  return (
    <>
      <Group>
        <ChoiceFilter name="status" choices={['pending', 'failing', 'parked', 'withheld', 'applied', 'verified']} />
      </Group>
      <Panel>
        <Deliveries query={{ connector_id, status: useFilters().status }} />
      </Panel>
    </>
  );
}

/** An application's owner may confirm their own without any permission, so the route alone does not say who sees the button. */
export function Tasks({ confirmable }: { confirmable: boolean }): ReactNode {
  return (
    <Listing
      route="GET /provisioning/tasks"
      empty="Nothing waits to be done by hand."
      cells={{
        Application: ({ application_name }) => application_name,
        Person: ({ display_name, email }) => display_name ?? email ?? 'An erased person',
        Account: ({ account }) => words(account),
        'Should have': ({ entitlements }) => entitlements.join(', ') || 'Nothing',
        Remove: ({ removed }) => removed.join(', '),
        Actions: ({ id, application_name }) =>
          confirmable && (
            <Action
              route="POST /provisioning/tasks/{id}/confirm"
              path={{ id }}
              label="Confirm"
              look="row"
              says={`You state, for the audit log, that the account in ${application_name} is now as listed.`}
            />
          ),
      }}
    />
  );
}

export function TargetsPage(): ReactNode {
  const [setup, navigate, may] = [useConnectorSetup(), useNavigate(), useMay()];
  const create = (
    <Action
      route="POST /connectors"
      label="Add a connector"
      look="primary"
      says="It begins in Observe, and writes nothing to the target until you choose another mode."
      fixed={{ mode: 'observe' }}
      fields={['name', 'connector_type', 'application_id', 'config', 'credentials']}
      refine={({ connector_type }) => setup(connector_type, false)}
      onDone={({ id }) => void navigate(`/targets/${id}?view=report`)}
    />
  );
  return (
    <Page title="Targets" about="Where accounts are made and removed" actions={create}>
      <Views
        views={{
          connectors: (
            <Panel>
              <Listing
                route="GET /connectors"
                every={5000}
                empty="No system is connected, so removals wait for someone's word."
                cells={{
                  Name: ({ id, name }) => <To to={`/targets/${id}`}>{name}</To>,
                  Type: ({ connector_type }) => words(connector_type),
                  Application: ({ application_id }) => <Name id={application_id} />,
                  Mode: ({ mode, source_only }) => (source_only ? 'Only a source' : words(mode)),
                  Health: (row) => <Status is={connectorHealth(row)} />,
                  Doubts: ({ id, doubts, has_accounts }) =>
                    has_accounts &&
                    (doubts > 0 ? <To to={`/targets/${id}?view=doubts`}>{counted(doubts, 'account')}</To> : 0),
                  Waiting: ({ pending }) => pending,
                  Parked: ({ parked }) => parked,
                  'Last success': ({ last_success_at }) => <Time at={last_success_at} />,
                }}
              />
            </Panel>
          ),
          queue: <Queue />,
          tasks: (
            <Panel>
              <Tasks confirmable={may('POST /provisioning/results')} />
            </Panel>
          ),
        }}
      />
    </Page>
  );
}
