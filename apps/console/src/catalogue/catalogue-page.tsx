import { Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { useMay } from '../api/me';
import { Action } from '../forms/action';
import { Picker } from '../forms/picker';
import { useFilter } from '../parts/filters';
import { Listing } from '../parts/listing';
import { Name, Names } from '../parts/name';
import { Page, Section, To, Views } from '../parts/page';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { words } from '../parts/words';
import { Machines } from './machines';

export const DELETING = {
  label: 'Delete',
  danger: true,
  says: 'It is deleted for good. That is refused while it is in use.',
} as const;

function Applications(): ReactNode {
  return (
    <Section title="Applications" actions={<Action route="POST /governance/applications" label="Add an application" />}>
      <Listing
        route="GET /governance/applications"
        empty="There are no applications yet."
        cells={{
          Name: ({ id, name }) => <To to={`/catalogue?view=entitlements&application_id=${id}`}>{name}</To>,
          Type: ({ type }) => words(type),
          Data: ({ data_classification }) => words(data_classification),
          Owner: ({ owner_id }) => <Name id={owner_id} />,
          Actions: (row) => (
            <>
              <Action
                route="PATCH /governance/applications/{id}"
                path={{ id: row.id }}
                label="Edit"
                look="row"
                initial={row}
              />
              <Action route="DELETE /governance/applications/{id}" path={{ id: row.id }} look="row" {...DELETING} />
            </>
          ),
        }}
      />
    </Section>
  );
}

function Entitlements(): ReactNode {
  const [application_id, setApplication] = useFilter('application_id');
  return (
    <Section
      title="Entitlements"
      actions={
        <Action
          route="POST /governance/entitlements"
          label="Add an entitlement"
          initial={{ application_id: application_id || undefined }}
        />
      }
    >
      <Group>
        <Picker
          kind="application"
          label="Application"
          value={application_id ? [application_id] : []}
          onChange={([id = null]) => setApplication(id)}
        />
      </Group>
      <Listing
        route="GET /governance/entitlements"
        query={{ application_id }}
        empty="There are no entitlements yet."
        cells={{
          Name: ({ id, name }) => <To to={`/catalogue/entitlements/${id}`}>{name}</To>,
          Application: (row) => <Name id={row.application_id} />,
          Risk: ({ risk_level }) => <Status is={risk_level} />,
          Owner: ({ owner_id }) => <Name id={owner_id} />,
        }}
      />
    </Section>
  );
}

function Duties(): ReactNode {
  return (
    <>
      <Section
        title="Rules"
        about="Pairs of entitlements that nobody may hold together"
        actions={<Action route="POST /governance/sod-rules" label="Add a rule" />}
      >
        <Listing
          route="GET /governance/sod-rules"
          empty="There are no rules yet."
          cells={{
            Name: ({ name }) => name,
            Separates: (row) => <Names ids={[row.first_entitlement_id, row.second_entitlement_id]} />,
            Severity: ({ severity }) => <Status is={severity} />,
            Status: ({ status }) => <Status is={status} />,
            Actions: (row) => (
              <>
                <Action
                  route="PATCH /governance/sod-rules/{id}"
                  path={{ id: row.id }}
                  label="Edit"
                  look="row"
                  initial={row}
                />
                <Action
                  route="DELETE /governance/sod-rules/{id}"
                  path={{ id: row.id }}
                  look="row"
                  {...DELETING}
                  says="What it withheld is granted."
                />
              </>
            ),
          }}
        />
      </Section>
      <Section title="Violations">
        <Listing
          route="GET /governance/sod-violations"
          size={10}
          empty="Nobody holds both sides of a rule."
          cells={{
            Person: ({ user_id }) => <Name id={user_id} />,
            Rule: ({ rule_name }) => rule_name,
            Since: ({ detected_at }) => <Time at={detected_at} />,
            Actions: ({ rule_id, user_id }) => (
              <Action route="POST /governance/sod-exemptions" label="Exempt" look="row" fixed={{ rule_id, user_id }} />
            ),
          }}
        />
      </Section>
      <Section title="Exemptions">
        <Listing
          route="GET /governance/sod-exemptions"
          query={{ status: 'active' }}
          size={10}
          empty="Nobody is exempt."
          cells={{
            Person: ({ user_id }) => <Name id={user_id} />,
            Rule: ({ rule_id }) => <Name id={rule_id} />,
            Why: ({ justification }) => justification,
            Until: ({ expires_at }) => <Time at={expires_at} />,
            Actions: ({ id }) => (
              <Action
                route="DELETE /governance/sod-exemptions/{id}"
                path={{ id }}
                label="End"
                look="row"
                danger
                says="If they hold both sides, that is a violation again."
              />
            ),
          }}
        />
      </Section>
    </>
  );
}

export function CataloguePage(): ReactNode {
  const may = useMay();
  return (
    <Page title="Catalogue" about="What there is to have">
      <Views
        views={{
          applications: <Applications />,
          entitlements: <Entitlements />,
          groups: may('GET /groups') && (
            <Section title="Groups" actions={<Action route="POST /groups" label="Add a group" />}>
              <Listing
                route="GET /groups"
                empty="There are no groups yet."
                cells={{
                  Name: ({ id, display_name }) => <To to={`/catalogue/groups/${id}`}>{display_name}</To>,
                  Type: ({ type }) => words(type),
                  'Part of': ({ parent_id }) => <Name id={parent_id} />,
                }}
              />
            </Section>
          ),
          roles: may('GET /governance/roles') && (
            <Section title="Roles" actions={<Action route="POST /governance/roles" label="Add a role" />}>
              <Listing
                route="GET /governance/roles"
                empty="There are no roles yet."
                cells={{
                  Name: ({ id, name }) => <To to={`/catalogue/roles/${id}`}>{name}</To>,
                  Gives: ({ entitlement_ids }) => <Names ids={entitlement_ids} />,
                  'Inherits from': ({ parent_role_id }) => <Name id={parent_role_id} />,
                }}
              />
            </Section>
          ),
          separation_of_duties: may('GET /governance/sod-rules') && <Duties />,
          machine_identities: may('GET /nhi') && <Machines />,
        }}
      />
    </Page>
  );
}
