import type { ReactNode } from 'react';
import { useApi } from '../api/queries';
import { ApiForm } from '../forms/api-form';
import { Columns, Loaded, Section } from '../parts/page';

const PARTS: [title: string, about: string, fields: string[]][] = [
  [
    'Passwords',
    'The rules hold when a password is next chosen.',
    ['password_min_length', 'password_requires', 'password_history', 'password_expiry_days'],
  ],
  [
    'Links by mail',
    'None of them goes round a second factor.',
    ['password_reset_enabled', 'magic_links_enabled', 'signup_enabled', 'signup_domains'],
  ],
  ['Second factors', 'API keys are not asked for one.', ['mfa_required_roles', 'step_up_minutes']],
  ['Sessions', 'Shorter time-outs hold at once.', ['max_sessions', 'idle_timeout_minutes', 'absolute_timeout_minutes']],
  ['IP addresses', 'The lists hold for sessions and for API keys.', ['ip_allow', 'ip_deny', 'ip_lists_cover_scim']],
];

export function SignInPolicyView(): ReactNode {
  return (
    <Loaded query={useApi('GET /auth/policy')}>
      {(policy) => (
        <Columns>
          {PARTS.map(([title, about, fields]) => (
            <Section key={title} title={title} about={about}>
              <ApiForm route="PATCH /auth/policy" label="Save" initial={policy} fields={fields} />
            </Section>
          ))}
        </Columns>
      )}
    </Loaded>
  );
}
