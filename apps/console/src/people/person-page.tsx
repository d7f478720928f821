import { Checkbox, Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { SESSION_CELLS } from '../account/account-page';
import { FactorsOfUser } from '../account/factors';
import { AccountsOfPerson } from '../accounts/account-views';
import { useMay, useMe } from '../api/me';
import { useApi } from '../api/queries';
import type { User } from '../api/route-types';
import { AuditEntries } from '../audit/audit-page';
import { Action } from '../forms/action';
import { attributeFacts } from '../forms/pairs-editor';
import { RiskView } from '../governance/risk';
import { Download } from '../parts/details';
import { Listing } from '../parts/listing';
import { Name } from '../parts/name';
import { Facts, Loaded, Page, Panel, Section, Views } from '../parts/page';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { usePathId } from '../parts/use-id';
import { words } from '../parts/words';
import { Deliveries } from '../targets/targets-page';
import { AccessView } from './access-view';
import { ArchiveAction, SettleAction } from './archive-action';
import { SnapshotsView, TimelineView } from './history-views';
import { OffboardingView } from './offboarding-view';
import { nameOfUser } from './people-page';
import { useStateChoice } from './state-actions';

function PersonActions({ user }: { user: User }): ReactNode {
  const path = { id: user.id };
  const stateChoice = useStateChoice(user.state);
  if (user.state === 'erased') return null;
  return (
    <>
      <Action
        route="PATCH /users/{id}"
        path={path}
        label="Edit or move"
        initial={user}
        fields={['display_name', 'email', 'external_id', 'manager_id', 'attributes']}
        says="A change of attributes is a move: their access follows the policies."
      />
      {user.base_state === 'archived' ? (
        <>
          <Action
            route="POST /api/v1/users/{id}/unarchive"
            path={path}
            label="Unarchive"
            says="They become active, with birthright access. No asset comes back."
          />
          <Action
            route="POST /users/{id}/erase"
            path={path}
            label="Erase"
            danger
            says="Their name, email and attributes are destroyed for good, and connectors in Enforce delete the accounts that Tenure managed for them. Nobody can undo this. Tenure cannot search for them afterwards, so wait until their offboarding is verified."
            ready={({ sure }) => sure === true}
            more={({ set }) => (
              <Checkbox
                color="red"
                label={`Erase ${nameOfUser(user)}`}
                onChange={({ target }) => set('sure', target.checked)}
              />
            )}
            request={() => ({})}
          />
        </>
      ) : (
        <>
          <Action
            route="POST /users/{id}/transitions"
            path={path}
            label="Change state"
            fields={['target_state', 'reason']}
            {...stateChoice}
          />
          <ArchiveAction user={user} />
        </>
      )}
    </>
  );
}

function SignInView({ user: { id } }: { user: User }): ReactNode {
  const role = useApi('GET /users/{id}/role', { path: { id } }).data?.role;
  const mayList = useMay()('GET /delegated-roles');
  const delegated = useApi('GET /delegated-roles', { query: { limit: 1000 }, enabled: mayList }).data?.items ?? [];
  // A limited role is not shown the others. It can pass on its own.
  const own = useMe().data?.role ?? 'member';
  const roles = mayList ? ['admin', 'auditor', 'member', ...delegated.map(({ name }) => name)] : ['member', own];
  const actions = (
    <>
      <Action
        key={role}
        route="PUT /users/{id}/role"
        path={{ id }}
        label="Change role"
        initial={{ role }}
        refine={() => ({ role: { type: 'string', enum: [...new Set(roles)] } })}
        says="Admins can do everything in Tenure, auditors can read everything, and members see only their own. Settings has what the other roles can do."
      />
      <Action
        route="POST /users/{id}/invitation"
        path={{ id }}
        label="Invite"
        says="They get a link with which to choose a password. It works for 7 days."
      />
      <Action route="PATCH /users/{id}" path={{ id }} label="Set a password" fields={['password']} />
      <Action
        route="DELETE /users/{id}/sessions"
        path={{ id }}
        label="End all sessions"
        danger
        says="They are signed out of Tenure everywhere."
      />
    </>
  );
  return (
    <Section title="Sessions" about={role && `Their role in Tenure is ${role}.`} actions={actions}>
      <Listing
        route="GET /users/{id}/sessions"
        path={{ id }}
        empty="They are not signed in anywhere."
        cells={{
          ...SESSION_CELLS,
          Actions: (session) => (
            <Action
              route="DELETE /users/{id}/sessions/{session_id}"
              path={{ id, session_id: session.id }}
              label="End"
              look="row"
              danger
              says="They are signed out there."
            />
          ),
        }}
      />
    </Section>
  );
}

function RecordsView({ user: { id, legal_hold } }: { user: User }): ReactNode {
  const hold = legal_hold ? (
    <Action
      route="DELETE /users/{id}/legal-hold"
      path={{ id }}
      label="Lift the legal hold"
      says="Retention rules apply again, and they can be erased."
    />
  ) : (
    <Action
      route="PUT /users/{id}/legal-hold"
      path={{ id }}
      label="Place a legal hold"
      says="They cannot be erased until it is lifted."
    />
  );
  return (
    <Section
      title="Audit log"
      actions={
        <>
          {hold}
          <Download
            route="GET /audit/evidence"
            query={{ user_id: id, format: 'html' }}
            name="evidence.html"
            label="Evidence"
          />
          <Download route="GET /users/{id}/export" path={{ id }} name="person.json" label="All their data" />
        </>
      }
    >
      <AuditEntries query={{ subject_id: id }} />
    </Section>
  );
}

export function PersonPage(): ReactNode {
  const path = usePathId();
  const { id } = path;
  const may = useMay();
  return (
    <Loaded query={useApi('GET /users/{id}', { path })}>
      {(user) => (
        <Page
          title={nameOfUser(user)}
          about={
            <Group gap="xs">
              <Status is={user.state} />
              {user.legal_hold && <Status is="legal_hold" />}
            </Group>
          }
          actions={<PersonActions user={user} />}
        >
          <Panel>
            <Facts
              facts={[
                ['Email', user.email],
                ['Employee ID', user.external_id],
                ['Manager', user.manager_id && <Name id={user.manager_id} />],
                ...attributeFacts(user.attributes).filter(
                  ([name]) => !['Email', 'Display name', 'Manager'].includes(name),
                ),
                [
                  user.next_event_type === 'joiner' ? 'Starts' : 'Leaves',
                  user.next_event_at && <Time at={user.next_event_at} />,
                ],
                ['Archived', user.archived_at && <Time at={user.archived_at} />],
                ['Assets went to', user.assets_transferred_to && <Name id={user.assets_transferred_to} />],
                ['To be erased', user.erases_at && <Time at={user.erases_at} />],
              ]}
            />
          </Panel>
          <Views
            views={{
              offboarding: user.left_at !== null && may('GET /governance/users/{id}/offboarding') && (
                <OffboardingView id={id} />
              ),
              access: may('GET /governance/users/{id}/effective-access') && (
                <AccessView id={id} type="user" mayGrant={user.left_at === null && user.base_state !== 'pending'} />
              ),
              timeline: may('GET /governance/lifecycle-events') && <TimelineView user={user} />,
              snapshots: may('GET /governance/access-snapshots') && <SnapshotsView id={id} />,
              accounts: may('GET /accounts') && (
                <>
                  <AccountsOfPerson id={id} />
                  <Section title="Latest changes">
                    <Deliveries query={{ user_id: id }} />
                  </Section>
                </>
              ),
              assets: may('GET /assets') && (
                <Section
                  title="Assets"
                  actions={
                    user.left_at === null ? (
                      <Action route="POST /assets" label="Register an asset" fixed={{ owner_id: id }} />
                    ) : (
                      <SettleAction id={id} />
                    )
                  }
                >
                  <Listing
                    route="GET /assets"
                    query={{ owner_id: id }}
                    empty="They own nothing that Tenure knows of."
                    cells={{
                      Name: ({ name }) => name,
                      Type: ({ type }) => words(type),
                      Application: ({ application_id }) => <Name id={application_id} />,
                    }}
                  />
                </Section>
              ),
              risk: user.left_at === null && may('GET /governance/users/{id}/risk-score') && <RiskView id={id} />,
              sessions: may('GET /users/{id}/sessions') && (
                <>
                  <SignInView user={user} />
                  <FactorsOfUser id={id} />
                </>
              ),
              records: may('GET /audit') && <RecordsView user={user} />,
            }}
          />
        </Page>
      )}
    </Loaded>
  );
}
