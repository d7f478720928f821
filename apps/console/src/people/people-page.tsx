import { Checkbox, Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { useMay } from '../api/me';
import { useApi } from '../api/queries';
import type { User } from '../api/route-types';
import { Action } from '../forms/action';
import { useAttributes } from '../forms/condition-builder';
import { ChoiceFilter, SearchFilter, useFilter, useFilters } from '../parts/filters';
import { Listing, type Cells } from '../parts/listing';
import { Names } from '../parts/name';
import { Page, Panel, To } from '../parts/page';
import { SelectionBar, SelectRow, useSelection } from '../parts/selection';
import { Status } from '../parts/status';
import { counted, textOf, words } from '../parts/words';

const BULK = {
  suspend: 'Their access is paused, their accounts are disabled and their sessions end.',
  reactivate: 'Their access resumes. Those who had left get birthright access again.',
  deactivate: 'They become leavers: all their access is removed and their accounts are disabled.',
  archive: 'Those who have left are archived. What they own stays theirs.',
  set_attributes: 'Each is a mover, and their access follows.',
} as const;

export function nameOfUser({ display_name, email, external_id, state }: User): string {
  return display_name ?? email ?? external_id ?? (state === 'erased' ? 'An erased person' : 'No name');
}

function BulkActions({ ids }: { ids: string[] }): ReactNode {
  const navigate = useNavigate();
  return (Object.keys(BULK) as (keyof typeof BULK)[]).map((operation_type) => (
    <Action
      key={operation_type}
      route="POST /governance/lifecycle/bulk-operations"
      look="row"
      label={words(operation_type)}
      title={`${words(operation_type)}: ${counted(ids.length, 'person', 'people')}`}
      danger={['suspend', 'deactivate', 'archive'].includes(operation_type)}
      says={
        <>
          <Names ids={ids} />. {BULK[operation_type]}
        </>
      }
      fields={operation_type === 'set_attributes' ? ['attributes', 'reason'] : ['reason']}
      fixed={{ operation_type, user_ids: ids }}
      onDone={({ id }) => void navigate(`/lifecycle/operations/${id}`)}
    />
  ));
}

export function PeoplePage(): ReactNode {
  const { q, state, department, location } = useFilters();
  const [archived, setArchived] = useFilter('archived');
  const selection = useSelection();
  const attributes = useAttributes();
  const states =
    useApi('GET /governance/lifecycle/machine', {
      enabled: useMay()('GET /governance/lifecycle/machine'),
    }).data?.states.map(({ name }) => name) ?? [];
  const navigate = useNavigate();
  const mayChange = useMay()('POST /governance/lifecycle/bulk-operations');

  const cells: Cells<User> = {
    ...(mayChange && {
      Select: (user) => <SelectRow selection={selection} id={user.id} name={nameOfUser(user)} />,
    }),
    Name: (user) => <To to={`/people/${user.id}`}>{nameOfUser(user)}</To>,
    Email: ({ email }) => email,
    Department: (user) => textOf(user.attributes.department),
    Title: (user) => textOf(user.attributes.job_title),
    Location: (user) => textOf(user.attributes.location),
    State: (user) => <Status is={user.state} />,
  };
  const bar = (rows: User[]): ReactNode =>
    mayChange && (
      <SelectionBar selection={selection} rows={rows}>
        <BulkActions ids={selection.ids} />
      </SelectionBar>
    );

  return (
    <Page
      title="People"
      actions={
        <Action
          route="POST /users"
          label="Add a person"
          look="primary"
          says="They join now, and get what the policies give them."
          onDone={({ id }) => void navigate(`/people/${id}`)}
        />
      }
    >
      <Group gap="xs">
        <SearchFilter label="Name, email or employee ID" />
        <ChoiceFilter name="state" choices={states} />
        <ChoiceFilter name="department" asGiven choices={attributes.get('department') ?? []} />
        <ChoiceFilter name="location" asGiven choices={attributes.get('location') ?? []} />
        <Checkbox
          label="Show archived"
          checked={archived !== ''}
          onChange={({ target }) => setArchived(target.checked ? 'true' : null)}
        />
      </Group>
      <Panel>
        <Listing
          route="GET /users"
          query={{ q, state, department, location, sort: 'name', archived: archived || state ? null : false }}
          cells={cells}
          above={bar}
          empty="Nobody matches."
        />
      </Panel>
    </Page>
  );
}
