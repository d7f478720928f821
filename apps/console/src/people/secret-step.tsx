import { Box, Group } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { useApi } from '../api/queries';
import type { Answer } from '../api/route-types';
import { Action } from '../forms/action';
import { ShownOnce } from '../parts/details';
import { Name } from '../parts/name';
import { Aside, To } from '../parts/page';

type Step = Answer<'GET /governance/users/{id}/offboarding'>['steps'][number];
type Secret = NonNullable<Step['secret']>;

const KINDS: Record<Secret['kind'], string> = {
  api_key: 'API key',
  password: 'Password',
  scim_token: 'SCIM token',
  machine_credential: 'Machine credential',
  stripe_secret: "Stripe's webhook secret",
  connector_credentials: "A connector's credentials",
  directory_credentials: "A directory's credentials",
  audit_sink_secret: "An audit sink's secret",
  oidc_secret: 'The client secret for single sign-on',
};

export const SECRET_EVIDENCE: Partial<Record<NonNullable<Step['evidence']>, string>> = {
  read_back: 'It no longer works',
  reported: 'Replaced in Tenure, not checked at the other system',
  attested: 'Accepted, and it may still work',
};

const OVERLAP = 'A new one is issued, and the earlier one works until the overlap is over.';
const ROTATE = { label: 'Rotate', look: 'row' } as const;

export function SecretName({ secret: { kind, name, holder_id } }: { secret: Secret }): ReactNode {
  return (
    <>
      {KINDS[kind]}
      <Aside>
        {holder_id === null && name}
        {kind === 'api_key' && `${name ?? ''}, acting as `}
        <Name id={holder_id} />
      </Aside>
    </>
  );
}

export function RotateScimToken({ id }: { id: string }): ReactNode {
  return (
    <Action
      route="POST /admin/scim/tokens/{id}/rotate"
      path={{ id }}
      {...ROTATE}
      says={OVERLAP}
      result={({ token }) => <ShownOnce secret={token} />}
    />
  );
}

export function RotateSinkSecret({ id }: { id: string }): ReactNode {
  return (
    <Action
      route="POST /audit/sinks/{id}/rotate"
      path={{ id }}
      {...ROTATE}
      says="Give the new secret, and revoke the old one at the receiver."
    />
  );
}

function Rotate({ secret: { id, kind, holder_id } }: { secret: Secret }): ReactNode {
  switch (kind) {
    case 'scim_token':
      return <RotateScimToken id={id} />;
    case 'audit_sink_secret':
      return <RotateSinkSecret id={id} />;
    case 'machine_credential':
      return (
        <Action
          route="POST /nhi/{id}/credentials/rotate"
          path={{ id: holder_id ?? '' }}
          {...ROTATE}
          says={OVERLAP}
          result={({ api_key }) => <ShownOnce secret={api_key} />}
        />
      );
    case 'api_key':
      return (
        <Action
          route="DELETE /api-keys/{id}"
          path={{ id }}
          label="Revoke"
          look="row"
          danger
          says="Whatever uses it stops working at once."
        />
      );
    case 'password':
      return (
        <Action
          route="POST /users/{id}/invitation"
          path={{ id }}
          label="Invite"
          look="row"
          says="They are mailed a link with which they choose a new password."
        />
      );
    case 'connector_credentials':
      return <To to={`/targets/${id}`}>Rotate</To>;
    case 'directory_credentials':
      return <To to={`/sources/directories/${id}`}>Rotate</To>;
    case 'oidc_secret':
      return <To to="/settings?view=signing_in">Rotate</To>;
    case 'stripe_secret':
      return <RotateStripeSecret />;
  }
}

function RotateStripeSecret(): ReactNode {
  const { data } = useApi('GET /integrations/stripe');
  return (
    data && (
      <Action
        route="PUT /integrations/stripe"
        {...ROTATE}
        says="Roll the secret in Stripe, and give the new one here."
        fixed={{ customer_attribute: data.customer_attribute, grace_days: data.grace_days }}
      />
    )
  );
}

/** Rotate is only hidden once the step is verified, so that its dialog goes on showing the new secret. */
export function SecretActions({
  user_id,
  secret,
  isOpen,
}: {
  user_id: string;
  secret: Secret;
  isOpen: boolean;
}): ReactNode {
  const [wasOpen] = useState(isOpen);
  return (
    <Group gap="xs" wrap="nowrap">
      {(isOpen || wasOpen) && (
        <Box display={isOpen ? undefined : 'none'}>
          <Rotate secret={secret} />
        </Box>
      )}
      {isOpen && (
        <Action
          route="POST /governance/users/{id}/offboarding/attest"
          path={{ id: user_id }}
          label="Accept"
          look="row"
          says="The secret goes on working, although the leaver may have it. The audit log records that you accepted this."
          fields={['reason']}
          fixed={{ secret_id: secret.id }}
        />
      )}
    </Group>
  );
}
