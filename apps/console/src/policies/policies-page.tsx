import { Button, Group } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { useState, type ReactNode } from 'react';
import { Link } from 'react-router';
import { useMay } from '../api/me';
import { useApi } from '../api/queries';
import { describeCondition, type Condition } from '../forms/condition-builder';
import type { Values } from '../forms/form';
import { PairsEditor } from '../forms/pairs-editor';
import { ChoiceFilter, useFilters } from '../parts/filters';
import { Listing } from '../parts/listing';
import { Names } from '../parts/name';
import { Facts, Loaded, Page, Panel, Section, To } from '../parts/page';
import { Status } from '../parts/status';
import { counted } from '../parts/words';

function Trial(): ReactNode {
  const [attributes, setAttributes] = useState<Values>({});
  const [body] = useDebouncedValue(attributes, 200);
  return (
    <Section title="Try a person" about="What all active policies and roles would give someone with these attributes">
      <PairsEditor label="Attributes" attributes value={attributes} onChange={setAttributes} />
      <Loaded query={useApi('POST /governance/birthright-policies/simulate', { body: { attributes: body } })}>
        {({ matching_policies, total_entitlements }) => (
          <Facts
            facts={[
              [
                'Policies that match',
                matching_policies.length === 0 ? (
                  'None'
                ) : (
                  <Names ids={matching_policies.map(({ policy_id }) => policy_id)} most={20} />
                ),
              ],
              [
                'They would get',
                total_entitlements.length === 0 ? 'Nothing' : <Names ids={total_entitlements} most={30} />,
              ],
            ]}
          />
        )}
      </Loaded>
    </Section>
  );
}

export function PoliciesPage(): ReactNode {
  const { status } = useFilters();
  const create = useMay()('POST /governance/birthright-policies') && (
    <Button component={Link} to="/policies/new" className="tile" c="white">
      New policy
    </Button>
  );
  return (
    <Page
      title="Policies"
      about="Who gets what by birthright. They are walked from the lowest priority number up."
      actions={create}
    >
      <Group>
        <ChoiceFilter name="status" choices={['active', 'inactive', 'archived']} />
      </Group>
      <Panel>
        <Listing
          route="GET /governance/birthright-policies"
          query={{ status }}
          empty="There is no such policy yet."
          cells={{
            Priority: ({ priority }) => priority,
            Name: ({ id, name }) => <To to={`/policies/${id}`}>{name}</To>,
            Who: ({ conditions }) => (conditions as Condition[]).map(describeCondition).join(', and '),
            Gets: ({ entitlement_ids, role_ids }) => <Names ids={[...entitlement_ids, ...role_ids]} most={4} />,
            Grace: ({ grace_period_days }) => counted(grace_period_days, 'day'),
            Status: (policy) => <Status is={policy.status} />,
          }}
        />
      </Panel>
      <Trial />
    </Page>
  );
}
