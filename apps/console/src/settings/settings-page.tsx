import { Code } from '@mantine/core';
import type { ReactNode } from 'react';
import { KEY_CELLS, MAKER_CELLS, REVOKING } from '../account/account-page';
import { useMay, useMe } from '../api/me';
import { useApi } from '../api/queries';
import { Action } from '../forms/action';
import { ApiForm } from '../forms/api-form';
import { Details, ShownOnce } from '../parts/details';
import { Listing, Rows } from '../parts/listing';
import { Name } from '../parts/name';
import { Columns, Facts, Loaded, Page, Section, Views } from '../parts/page';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { words } from '../parts/words';
import { DelegatedRolesView } from './delegated-roles';
import { SignInPolicyView } from './sign-in-policy';

const GROUPS: [title: string, about: string, fields: string[]][] = [
  ['Organisation', '', ['name', 'time_zone', 'owner_id', 'accounts_ahead_days']],
  [
    'The brake',
    'A change is held once the people whom it would harm pass both the share of active people and the minimum.',
    ['brake_enabled', 'brake_percent', 'brake_leaver_percent', 'brake_minimum', 'brake_window_hours'],
  ],
  ['Leavers', '', ['offboarding_deadline_minutes', 'default_asset_action', 'soft_deleted_asset_types']],
  [
    'Inactivity and retention',
    'These rules deactivate, archive and erase people by themselves. An erasure cannot be undone.',
    ['inactivity_days', 'archive_after_days', 'erase_after_days'],
  ],
];

function General(): ReactNode {
  return (
    <Loaded query={useApi('GET /tenant')}>
      {(tenant) => (
        <Columns>
          {GROUPS.map(([title, about, fields]) => (
            <Section key={title} title={title} about={about}>
              <ApiForm route="PATCH /tenant" label="Save" initial={tenant} fields={fields} />
            </Section>
          ))}
        </Columns>
      )}
    </Loaded>
  );
}

function SignInSettings(): ReactNode {
  const provider = useApi('GET /auth/oidc').data;
  const address = new URL(`?tenant=${useMe().data?.tenant_id ?? ''}`, location.href).href;
  return (
    <>
      <Section
        title="Single sign-on"
        actions={
          <Action
            route="PUT /auth/oidc"
            label={provider ? 'Edit' : 'Set up'}
            title="OpenID Connect"
            initial={provider ?? undefined}
          />
        }
      >
        <Facts
          facts={[
            ['Provider', provider?.enabled ? provider.issuer : 'None'],
            ['Redirect URI', provider?.redirect_uri ?? new URL('auth/oidc/callback', location.href).href],
            ['Where your people sign in', address],
          ]}
        />
      </Section>
      <Section
        title="API keys"
        actions={
          <Action route="POST /api-keys" label="New key" result={({ api_key }) => <ShownOnce secret={api_key} />} />
        }
      >
        <Listing
          route="GET /api-keys"
          empty="There are no keys."
          cells={{
            ...KEY_CELLS,
            ...MAKER_CELLS,
            'Acts as': ({ user_id }) => <Name id={user_id} />,
            Actions: ({ id, revoked_at }) =>
              !revoked_at && <Action route="DELETE /api-keys/{id}" path={{ id }} {...REVOKING} />,
          }}
        />
      </Section>
    </>
  );
}

function MailView(): ReactNode {
  return (
    <Loaded query={useApi('GET /mail/settings')}>
      {(settings) => (
        <>
          <Section
            title="Templates"
            actions={<Action route="PATCH /mail/settings" label="Branding" initial={settings} />}
          >
            <Rows
              rows={settings.templates}
              empty=""
              cells={{
                Mail: ({ kind }) => words(kind),
                Subject: ({ subject }) => subject,
                Status: ({ enabled }) => <Status is={enabled ? 'active' : 'off'} />,
                Actions: (template) => (
                  <Action
                    route="PATCH /mail/templates"
                    label="Edit"
                    look="row"
                    initial={template}
                    fixed={{ kind: template.kind }}
                    says={`It may use ${template.placeholders.map((name) => `{{${name}}}`).join(', ')}.`}
                  />
                ),
              }}
            />
          </Section>
          <Section title="Outbox">
            <Listing
              route="GET /mail/outbox"
              size={10}
              empty="There is no mail."
              cells={{
                Queued: ({ created_at }) => <Time at={created_at} />,
                To: ({ user_id, recipient }) => (user_id === null ? recipient : <Name id={user_id} />),
                Subject: ({ subject }) => subject,
                Status: ({ status, error }) => (
                  <>
                    <Status is={status} /> {error}
                  </>
                ),
                Actions: ({ subject, body }) => (
                  <Details label="Read" title={subject}>
                    <Code block>{body}</Code>
                  </Details>
                ),
              }}
            />
          </Section>
        </>
      )}
    </Loaded>
  );
}

export function SettingsPage(): ReactNode {
  const may = useMay();
  return (
    <Page title="Settings">
      <Views
        views={{
          general: <General />,
          signing_in: may('GET /api-keys') && <SignInSettings />,
          roles: may('GET /delegated-roles') && <DelegatedRolesView />,
          sign_in_policy: may('GET /auth/policy') && <SignInPolicyView />,
          mail: <MailView />,
        }}
      />
    </Page>
  );
}
