import { Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Body, Item } from '../api/route-types';
import { Action } from '../forms/action';
import type { Values } from '../forms/form';
import { Listing } from '../parts/listing';
import { Name } from '../parts/name';
import { Section } from '../parts/page';
import { textOf, words } from '../parts/words';

type Role = Item<'GET /delegated-roles'>;

const DETAILS = ['description', 'permissions', 'conditions', 'application_ids', 'owned_applications'];
const SAYS = 'Without conditions it covers everyone, and without applications it covers them all.';

/** An emptied list of applications means no limit, which the API wants said with null. */
function request({ application_ids, ...values }: Values): { body: Body<'POST /delegated-roles'> } {
  const named = (application_ids ?? []) as string[];
  return { body: { ...values, application_ids: named.length === 0 ? null : named } as Body<'POST /delegated-roles'> };
}

function People({ conditions }: Role): ReactNode {
  if (conditions === null) return 'Everyone';
  return conditions.map(({ attribute, operator, value }, index) => (
    <div key={index}>
      {textOf(attribute)} {words(textOf(operator)).toLowerCase()} {[value].flat().map(textOf).join(', ')}
    </div>
  ));
}

function Applications({ application_ids, owned_applications }: Role): ReactNode {
  if (application_ids === null && !owned_applications) return 'All';
  return (
    <>
      {owned_applications && <div>Those that they own</div>}
      {application_ids?.map((id) => (
        <div key={id}>
          <Name id={id} />
        </div>
      ))}
    </>
  );
}

function RoleActions(role: Role): ReactNode {
  const { id, name } = role;
  return (
    <>
      <Action
        route="POST /delegated-roles"
        label="Copy"
        title={`Copy ${words(name)}`}
        look="row"
        says={SAYS}
        fields={['name', ...DETAILS]}
        initial={{ ...role, name: `${name}_copy` }}
        request={request}
      />
      {id !== null && (
        <>
          <Action
            key={role.updated_at}
            route="PATCH /delegated-roles/{id}"
            path={{ id }}
            label="Edit"
            look="row"
            says={`${SAYS} A change applies to its holders at once.`}
            fields={DETAILS}
            initial={role}
            request={request}
          />
          <Action
            route="DELETE /delegated-roles/{id}"
            path={{ id }}
            label="Delete"
            look="row"
            danger
            says="A role can be deleted once nobody holds it."
          />
        </>
      )}
    </>
  );
}

export function DelegatedRolesView(): ReactNode {
  return (
    <Section
      title="Delegated roles"
      about="What someone who is no admin may do in Tenure itself. You give a role on a person's page, under Sessions."
      actions={
        <Action
          route="POST /delegated-roles"
          label="Define a role"
          says={SAYS}
          fields={['name', ...DETAILS]}
          request={request}
        />
      }
    >
      <Listing
        route="GET /delegated-roles"
        empty="There are no roles."
        cells={{
          Role: ({ id, name, description }) => (
            <>
              {words(name)}
              <Text size="xs" c="dimmed">
                {[id === null && 'Ready-made', description].filter(Boolean).join('. ')}
              </Text>
            </>
          ),
          Permissions: ({ permissions }) => permissions.join(', '),
          People: (role) => <People {...role} />,
          Applications: (role) => <Applications {...role} />,
          Holders: ({ holders }) => holders,
          Actions: (role) => <RoleActions {...role} />,
        }}
      />
    </Section>
  );
}
