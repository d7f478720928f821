import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { useApi } from '../api/queries';
import type { Item, Operation } from '../api/route-types';
import { Action } from '../forms/action';
import type { JsonSchema } from '../forms/form';
import { setupSchemas } from '../forms/setup-schemas';
import { OPERATION_CELLS } from '../lifecycle/operations';
import { Details, TestResult } from '../parts/details';
import { Listing } from '../parts/listing';
import { Name } from '../parts/name';
import { Facts, Loaded, Page, Panel, Section, To } from '../parts/page';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { usePathId } from '../parts/use-id';
import { duration, words } from '../parts/words';

const OPTIONS = [
  'enabled',
  'create_users',
  'update_users',
  'sync_groups',
  'auto_archive',
  'auto_unarchive',
  'sync_interval_minutes',
  'default_asset_action',
  'mapping',
];

function useDirectorySetup(): (provider: unknown, editing: boolean) => Record<string, JsonSchema> {
  const types = useApi('GET /directory-types').data?.items;
  return (provider, editing) =>
    setupSchemas(
      types?.find((type) => type.provider === provider),
      editing,
    );
}

function healthOf({ enabled, last_error }: Item<'GET /directories'>): string {
  return enabled ? (last_error === null ? 'healthy' : 'failing') : 'off';
}

export function DirectoriesView(): ReactNode {
  const [setup, navigate] = [useDirectorySetup(), useNavigate()];
  const create = (
    <Action
      route="POST /directories"
      label="Add a directory"
      fields={['name', 'provider', 'config', 'credentials']}
      says="It is added switched off, so that you can test it and choose what it may do."
      refine={({ provider }) => setup(provider, false)}
      fixed={{ enabled: false }}
      onDone={({ id }) => void navigate(`/sources/directories/${id}`)}
    />
  );
  return (
    <Section title="Directories" about="Okta, Entra ID, LDAP or a connector, read on a schedule" actions={create}>
      <Listing
        route="GET /directories"
        empty="No directory is synced."
        cells={{
          Name: ({ id, name }) => <To to={`/sources/directories/${id}`}>{name}</To>,
          Provider: ({ provider }) => words(provider),
          Health: (row) => <Status is={healthOf(row)} />,
          'Next run': ({ next_run_at }) => <Time at={next_run_at} />,
        }}
      />
    </Section>
  );
}

export function DirectoryPage(): ReactNode {
  const [path, setup, navigate] = [usePathId(), useDirectorySetup(), useNavigate()];
  const entries = ({ id }: Operation): ReactNode => (
    <Details label="People" title="What this run did">
      <Listing
        route="GET /directories/{id}/runs/{run_id}/users"
        path={{ ...path, run_id: id }}
        empty="It changed nobody."
        cells={{
          Person: ({ user_id, key }) => (user_id ? <Name id={user_id} /> : key),
          Action: ({ action }) => words(action),
          Note: ({ message }) => message,
        }}
      />
    </Details>
  );
  return (
    <Loaded query={useApi('GET /directories/{id}', { path })}>
      {(directory) => (
        <Page
          title={directory.name}
          about={<Status is={healthOf(directory)} />}
          actions={
            <>
              <Action
                route="POST /directories/{id}/test"
                path={path}
                label="Test"
                result={(result) => <TestResult {...result} />}
              />
              <Action
                route="POST /directories/{id}/sync"
                path={path}
                label="Sync now"
                fields={[]}
                says={directory.auto_archive ? 'People who are disabled or gone there are archived here.' : undefined}
              />
              <Action
                route="PATCH /directories/{id}"
                path={path}
                label="Edit"
                initial={directory}
                fields={['name', 'config', 'credentials', ...OPTIONS]}
                refine={() => setup(directory.provider, true)}
              />
              <Action
                route="DELETE /directories/{id}"
                path={path}
                label="Delete"
                danger
                says="It is no longer read. Its people and groups stay."
                onDone={() => void navigate('/sources?view=directories')}
              />
            </>
          }
        >
          <Panel>
            <Facts
              facts={[
                ['Provider', words(directory.provider)],
                ['Every', duration(directory.sync_interval_minutes * 60)],
                ['Last full read', directory.last_full_at ? <Time at={directory.last_full_at} /> : 'Never'],
                ['Last error', directory.last_error],
              ]}
            />
          </Panel>
          <Section title="History">
            <Listing
              route="GET /directories/{id}/runs"
              path={path}
              every={2000}
              empty="It has not been synced yet."
              cells={{ ...OPERATION_CELLS, Actions: entries }}
            />
          </Section>
        </Page>
      )}
    </Loaded>
  );
}
