import { Badge } from '@mantine/core';
import type { ReactNode } from 'react';
import { useMe } from '../api/me';
import type { Item } from '../api/route-types';
import { Action } from '../forms/action';
import { ShownOnce } from '../parts/details';
import { Listing, type Cells } from '../parts/listing';
import { Names } from '../parts/name';
import { Page, Section } from '../parts/page';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { words } from '../parts/words';
import { OwnFactors } from './factors';

export const SESSION_CELLS: Cells<Item<'GET /auth/sessions'>> = {
  Began: ({ created_at, current }) => (
    <>
      <Time at={created_at} /> {current && <Badge className="status">This one</Badge>}
    </>
  ),
  'Last used': ({ last_used_at }) => <Time at={last_used_at} />,
  By: ({ method }) => words(method),
  From: ({ ip, user_agent }) => <span title={user_agent ?? ''}>{ip}</span>,
};

export const KEY_CELLS: Cells<Item<'GET /api-keys'>> = {
  Name: ({ name }) => name,
  Made: ({ created_at }) => <Time at={created_at} />,
  Expires: ({ expires_at }) => (expires_at ? <Time at={expires_at} /> : 'Never'),
  Status: ({ revoked_at, expires_at }) => (
    <Status is={revoked_at ? 'revoked' : Date.parse(expires_at ?? '') < Date.now() ? 'expired' : 'active'} />
  ),
};

/** For admins' lists, since a member may not look names up. */
export const MAKER_CELLS: Cells<Item<'GET /api-keys'>> = { 'Made by': ({ made_by }) => <Names ids={made_by} /> };

export const REVOKING = {
  label: 'Revoke',
  look: 'row',
  danger: true,
  says: 'Whatever uses it stops working at once. This cannot be undone.',
} as const;

export function AccountPage(): ReactNode {
  const { data: me } = useMe();
  return (
    <Page
      title="My account"
      about={`${me?.display_name ?? me?.email ?? 'The bootstrap token'}, ${me?.role ?? ''}`}
      actions={<Action route="POST /auth/password" label="Change password" says="Your other sessions end." />}
    >
      <OwnFactors />
      <Section title="Sessions">
        <Listing
          route="GET /auth/sessions"
          empty="You are using an API key, and have no session."
          cells={{
            ...SESSION_CELLS,
            Actions: ({ id }) => (
              <Action
                route="DELETE /auth/sessions/{id}"
                path={{ id }}
                label="End"
                look="row"
                danger
                says="That browser or program is signed out."
              />
            ),
          }}
        />
      </Section>
      <Section
        title="API keys"
        actions={
          <Action
            route="POST /auth/api-keys"
            label="New key"
            result={({ api_key }) => <ShownOnce secret={api_key} />}
          />
        }
      >
        <Listing
          route="GET /auth/api-keys"
          empty="You have no keys."
          cells={{
            ...KEY_CELLS,
            Actions: ({ id, revoked_at }) =>
              !revoked_at && <Action route="DELETE /auth/api-keys/{id}" path={{ id }} {...REVOKING} />,
          }}
        />
      </Section>
    </Page>
  );
}
