import { Group, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Answer, Connector } from '../api/route-types';
import { Action } from '../forms/action';
import { ChoiceFilter, useFilters } from '../parts/filters';
import { Listing, type Cells } from '../parts/listing';
import { Name } from '../parts/name';
import { Facts, Section } from '../parts/page';
import { Time } from '../parts/time';
import { textOf, words } from '../parts/words';

type Plan = Answer<'GET /connectors/{id}/plan'>;
type Write = Plan['items'][number];

const COUNTED: Record<Write['action'], string> = {
  create: 'Accounts to create',
  update: 'Accounts to update',
  enable: 'Accounts to enable',
  disable: 'Accounts to disable',
  grant: 'Memberships to add',
  revoke: 'Memberships to remove',
  delete: 'Accounts to delete',
};

function Change({
  change: { field, from, to },
  isNew,
}: {
  change: Write['changes'][number];
  isNew: boolean;
}): ReactNode {
  const [before, after] = [textOf(from), textOf(to)];
  if (field === 'group') return after === '' ? `Leaves ${before}` : `Joins ${after}`;
  if (field === 'new_group') return `The group ${after} is created`;
  if (field === 'sessions') return 'Its sessions are ended';
  if (field === 'account') return 'It is deleted for good';
  // A SCIM extension's attribute comes after its schema's URN.
  const name = field.replace(/^urn:.*:/, '');
  return isNew ? `${name}: ${after}` : `${name}: ${before || '(empty)'} → ${after || '(empty)'}`;
}

export const WRITE_CELLS: Cells<Write> = {
  Action: ({ action }) => words(action),
  Person: ({ user_id }) => <Name id={user_id} />,
  Account: ({ account_id, account_name }) => `${account_name ?? 'No name'}${account_id === null ? ' (new)' : ''}`,
  Changes: ({ action, changes }) => (
    <Stack gap={0}>
      {changes.map((change) => (
        <div key={change.field}>
          <Change change={change} isNew={action === 'create'} />
        </div>
      ))}
    </Stack>
  ),
};

export function PlanCounts({ plan: { counts, listed_at } }: { plan: Plan }): ReactNode {
  const facts = (Object.keys(COUNTED) as Write['action'][]).map((action): [string, ReactNode] => [
    COUNTED[action],
    counts[action] > 0 && counts[action].toLocaleString(),
  ]);
  return <Facts facts={[...facts, ['As the target was on', listed_at && <Time at={listed_at} />]]} />;
}

export function PlanView({ connector: { id, mode } }: { connector: Connector }): ReactNode {
  const path = { id };
  const { action, mode: planned = 'enforce' } = useFilters();
  const actions = (
    <Group gap="xs">
      <ChoiceFilter name="mode" choices={['offboard', 'enforce']} />
      <ChoiceFilter name="action" choices={Object.keys(COUNTED)} />
      {mode !== 'observe' && (
        <Action
          route="POST /connectors/{id}/plan/apply"
          path={path}
          label="Apply now"
          says={
            mode === 'enforce'
              ? 'Tenure makes every write of the plan, also those that a filter hides.'
              : 'Tenure makes only the writes that take access from leavers and the suspended.'
          }
        />
      )}
    </Group>
  );
  return (
    <Section title="Plan" about={`Every write that ${words(planned)} would make now`} actions={actions}>
      <Listing
        route="GET /connectors/{id}/plan"
        path={path}
        query={{ action, mode: planned }}
        above={(_, plan) => <PlanCounts plan={plan} />}
        cells={WRITE_CELLS}
        empty={action ? 'The plan has no such write.' : 'There is nothing to write.'}
      />
    </Section>
  );
}
