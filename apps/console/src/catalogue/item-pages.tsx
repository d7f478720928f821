import { Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { useApi } from '../api/queries';
import type { Place } from '../api/route-types';
import { Action } from '../forms/action';
import { describeCondition, type Condition } from '../forms/condition-builder';
import type { Values } from '../forms/form';
import { TimeFilter, useFilters } from '../parts/filters';
import { Listing } from '../parts/listing';
import { Name, Names } from '../parts/name';
import { Facts, Loaded, Page, Panel, Section } from '../parts/page';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { usePathId } from '../parts/use-id';
import { textOf } from '../parts/words';
import { Sources } from '../people/access-view';
import { DELETING } from './catalogue-page';

function useBackTo(view: string): () => void {
  const navigate = useNavigate();
  return () => void navigate(`/catalogue?view=${view}`);
}

export function EntitlementPage(): ReactNode {
  const [path, back, { at }] = [usePathId(), useBackTo('entitlements'), useFilters()];
  return (
    <Loaded query={useApi('GET /governance/entitlements/{id}', { path })}>
      {(entitlement) => (
        <Page
          title={entitlement.name}
          about={entitlement.description}
          actions={
            <>
              <Action
                route="PATCH /governance/entitlements/{id}"
                path={path}
                label="Edit"
                initial={entitlement}
                fixed={{ application_id: entitlement.application_id }}
              />
              <Action route="DELETE /governance/entitlements/{id}" path={path} {...DELETING} onDone={back} />
            </>
          }
        >
          <Panel>
            <Facts
              facts={[
                ['Application', <Name id={entitlement.application_id} />],
                ['Risk', <Status is={entitlement.risk_level} />],
                ['Owner', entitlement.owner_id && <Name id={entitlement.owner_id} />],
                ['Name at the target', entitlement.external_id],
              ]}
            />
          </Panel>
          <Section title="Holders">
            <Group>
              <TimeFilter name="at" label="As of" />
            </Group>
            <Listing
              route="GET /governance/entitlements/{id}/holders"
              path={path}
              query={{ at }}
              empty="Nobody."
              cells={{
                Who: ({ user_id }) => <Name id={user_id} />,
                From: ({ sources }) => <Sources sources={sources} />,
                Status: ({ status }) => <Status is={status} />,
                Ends: ({ revoke_at }) => <Time at={revoke_at} />,
              }}
            />
          </Section>
        </Page>
      )}
    </Loaded>
  );
}

export function GroupPage(): ReactNode {
  const [path, back] = [usePathId(), useBackTo('groups')];
  return (
    <Loaded query={useApi('GET /groups/{id}', { path })}>
      {(group) => (
        <Page
          title={group.display_name}
          about={
            <>
              {group.description}{' '}
              {group.parent_id && (
                <>
                  Part of <Name id={group.parent_id} />
                </>
              )}
            </>
          }
          actions={
            <>
              <Action route="PATCH /groups/{id}" path={path} label="Edit" initial={group} />
              <Action route="DELETE /groups/{id}" path={path} {...DELETING} onDone={back} />
            </>
          }
        >
          <Section
            title="Entitlements"
            about="They reach its members, and those of the groups below it."
            actions={
              <Action
                route="POST /governance/assignments"
                label="Give an entitlement"
                fixed={{ target_type: 'group', target_id: group.id }}
              />
            }
          >
            <Listing
              route="GET /governance/assignments"
              query={{ target_type: 'group', target_id: group.id }}
              empty="It gives nothing."
              cells={{
                Entitlement: ({ entitlement_id }) => <Name id={entitlement_id} />,
                Expires: ({ expires_at }) => <Time at={expires_at} />,
                Actions: ({ id }) => (
                  <Action
                    route="DELETE /governance/assignments/{id}"
                    path={{ id }}
                    label="Remove"
                    look="row"
                    danger
                    says="Every member who has it only through this group loses it at once."
                  />
                ),
              }}
            />
          </Section>
          <Section
            title="Members"
            actions={
              <Action
                route="POST /groups/{id}/members"
                path={path}
                label="Add members"
                fields={['member_ids', 'expires_at']}
              />
            }
          >
            <Listing
              route="GET /groups/{id}/members"
              path={path}
              empty="It has no members."
              cells={{
                Who: ({ user_id }) => <Name id={user_id} />,
                State: ({ state }) => <Status is={state} />,
                Expires: ({ expires_at }) => <Time at={expires_at} />,
                Actions: ({ user_id }) => (
                  <Action
                    route="DELETE /groups/{id}/members/{user_id}"
                    path={{ ...path, user_id }}
                    label="Remove"
                    look="row"
                    danger
                    says="They lose what they have only through this group."
                  />
                ),
              }}
            />
          </Section>
        </Page>
      )}
    </Loaded>
  );
}

export function RolePage(): ReactNode {
  const [path, back] = [usePathId(), useBackTo('roles')];
  const assignment = ({
    user_id,
    ...body
  }: Values): Place<'POST /governance/roles/{id}/assignments/{user_id}'> & { body: object } => ({
    path: { ...path, user_id: textOf(user_id) },
    body,
  });
  return (
    <Loaded query={useApi('GET /governance/roles/{id}', { path })}>
      {(role) => (
        <Page
          title={role.name}
          about={role.description}
          actions={
            <>
              <Action
                route="PATCH /governance/roles/{id}"
                path={path}
                label="Edit"
                initial={role}
                says="A change reaches everyone who has the role."
              />
              <Action route="DELETE /governance/roles/{id}" path={path} {...DELETING} onDone={back} />
            </>
          }
        >
          <Panel>
            <Facts
              facts={[
                ['Gives', <Names ids={role.entitlement_ids} most={50} />],
                ['Inherits from', role.parent_role_id && <Name id={role.parent_role_id} />],
                [
                  'Given to everyone whose',
                  (role.criteria as Condition[] | null)?.map(describeCondition).join(', and '),
                ],
              ]}
            />
          </Panel>
          <Section
            title="Assigned by name"
            actions={
              <Action
                route="POST /governance/roles/{id}/assignments/{user_id}"
                label="Assign"
                fields={[
                  'user_id',
                  'expires_at',
                  'justification',
                  ...(role.parameters.length > 0 ? ['parameters'] : []),
                ]}
                refine={() => ({ user_id: { type: 'string', format: 'uuid' } })}
                ready={({ user_id }) => user_id !== undefined}
                request={assignment}
              />
            }
          >
            <Listing
              route="GET /governance/roles/{id}/assignments"
              path={path}
              empty="Nobody."
              cells={{
                Who: ({ user_id }) => <Name id={user_id} />,
                Why: ({ justification }) => justification,
                Expires: ({ expires_at }) => <Time at={expires_at} />,
                Actions: ({ user_id }) => (
                  <Action
                    route="DELETE /governance/roles/{id}/assignments/{user_id}"
                    path={{ ...path, user_id }}
                    label="Remove"
                    look="row"
                    danger
                    says="They lose what they have only through this role."
                  />
                ),
              }}
            />
          </Section>
        </Page>
      )}
    </Loaded>
  );
}
