import type { ReactNode } from 'react';
import { Navigate, useNavigate, useSearchParams } from 'react-router';
import { ApiForm } from '../forms/api-form';
import { showFailure } from '../forms/form';
import { To } from '../parts/page';
import { Door, enterWith, useSignInOptions } from './door';

const LINKS = [
  { kind: 'invitation', title: 'Choose your password', route: 'POST /auth/invitation/confirm', fields: ['password'] },
  {
    kind: 'password_reset',
    title: 'Choose a new password',
    route: 'POST /auth/password-reset/confirm',
    fields: ['password'],
  },
  {
    kind: 'signup',
    title: 'Finish registering',
    route: 'POST /auth/signup/confirm',
    fields: ['display_name', 'password'],
  },
  { kind: 'magic_link', title: 'Sign in with your link', route: 'POST /auth/magic-link/confirm', fields: [] },
] as const;

/** Opening it uses nothing up, since mail scanners open links too. */
export function LinkPage(): ReactNode {
  const [search] = useSearchParams();
  const navigate = useNavigate();
  const options = useSignInOptions(new URLSearchParams(location.search).get('tenant') ?? '');
  const link = LINKS.find(({ kind }) => kind === search.get('kind'));
  if (link === undefined) return <Navigate to="/" replace />;
  return (
    <Door title={link.title}>
      <ApiForm
        route={link.route}
        label="Continue"
        fields={[...link.fields]}
        fixed={{ token: search.get('token') ?? '', cookie: true }}
        refine={() => ({ password: { type: 'string', format: 'password', description: options?.password_rules } })}
        onDone={({ access_token }) =>
          void enterWith(access_token)
            .then(() => navigate('/', { replace: true }))
            .catch(showFailure)
        }
      />
      <To to="/">Go to the start</To>
    </Door>
  );
}
