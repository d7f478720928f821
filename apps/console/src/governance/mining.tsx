import { Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { useApi } from '../api/queries';
import type { Answer } from '../api/route-types';
import { Action } from '../forms/action';
import type { Condition } from '../forms/condition-builder';
import { Rows, type Cells } from '../parts/listing';
import { Names } from '../parts/name';
import { Loaded, Section, To } from '../parts/page';
import { counted } from '../parts/words';

type Suggestions = Answer<'GET /governance/mining/suggestions'>;

const CELLS: Cells<Suggestions['roles'][number]> = {
  Finding: ({ summary }) => <span className="prose">{summary}</span>,
  Entitlements: ({ entitlement_ids }) => <Names ids={entitlement_ids} />,
  Coverage: ({ holding, people }) => `${holding.toLocaleString()} of ${people.toLocaleString()}`,
  Exceptions: ({ exceptions, exception_ids }) =>
    exceptions === 0 ? (
      'None'
    ) : (
      <>
        {exceptions.toLocaleString()}: <Names ids={exception_ids} most={3} />
      </>
    ),
};

function Adopt({ conditions, entitlement_ids }: Suggestions['policies'][number]): ReactNode {
  return (
    <Action
      route="POST /governance/mining/policies"
      label="Make a policy"
      look="row"
      fixed={{ conditions: conditions as Condition[], entitlement_ids }}
      says="It is saved inactive, and changes nothing until you enable it."
      result={({ policy, impact }) => (
        <Text>
          Once enabled, <To to={`/policies/${policy.id}`}>{policy.name}</To> gives new access to{' '}
          {counted(impact.users_gaining, 'person', 'people')}.
        </Text>
      )}
    />
  );
}

export function Mining(): ReactNode {
  return (
    <Loaded query={useApi('GET /governance/mining/suggestions')}>
      {({ policies, roles }) => (
        <>
          <Section title="Suggested policies" about="What people who are alike hold by hand">
            <Rows
              rows={policies}
              empty="No pattern stands out."
              cells={{ ...CELLS, Actions: (row) => <Adopt {...row} /> }}
            />
          </Section>
          <Section title="Suggested roles" about="What is held together by hand">
            <Rows
              rows={roles}
              empty="No bundle stands out."
              cells={{
                ...CELLS,
                Actions: ({ entitlement_ids }) => (
                  <Action
                    route="POST /governance/roles"
                    label="Make a role"
                    look="row"
                    fields={['name', 'description']}
                    fixed={{ entitlement_ids }}
                  />
                ),
              }}
            />
          </Section>
        </>
      )}
    </Loaded>
  );
}
