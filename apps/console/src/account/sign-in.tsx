import { Anchor, Button, Group, Stack, Text, TextInput, type TextInputProps } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { useMutation } from '@tanstack/react-query';
import { useState, type ReactNode, type SyntheticEvent } from 'react';
import { call, Problem } from '../api/client';
import { ApiForm } from '../forms/api-form';
import { errorOn, useValues } from '../forms/form';
import { Trouble } from '../parts/page';
import { textOf } from '../parts/words';
import { Door, enterWith, TENANT, TextButton, useSignInOptions } from './door';

const REQUESTS = [
  { label: 'Reset my password', route: 'POST /auth/password-reset', option: 'password_reset_enabled' },
  { label: 'Mail me a link', route: 'POST /auth/magic-link', option: 'magic_links_enabled' },
  { label: 'Register', route: 'POST /auth/signup', option: 'signup_enabled' },
] as const;

export function SignIn(): ReactNode {
  const { values, set } = useValues({
    tenant_id: new URLSearchParams(location.search).get('tenant') ?? localStorage.getItem(TENANT),
  });
  const [withKey, { toggle }] = useDisclosure();
  const [tenant_id, email, password] = [textOf(values.tenant_id).trim(), textOf(values.email), textOf(values.password)];
  const options = useSignInOptions(tenant_id);
  const [asking, setAsking] = useState<(typeof REQUESTS)[number] | null>(null);

  const { mutate, error, isPending } = useMutation({
    mutationFn: async () =>
      enterWith(
        withKey
          ? textOf(values.key).trim()
          : (await call('POST /auth/login', { body: { tenant_id, email, password, cookie: true } })).access_token,
      ),
  });
  const field = (name: string): TextInputProps => ({
    name,
    value: textOf(values[name]),
    error: errorOn(error, name),
    onChange: ({ target }) => set(name, target.value),
  });
  const submit = (event: SyntheticEvent): void => {
    event.preventDefault();
    mutate();
  };

  if (asking !== null)
    return (
      <Door title={asking.label}>
        <ApiForm
          route={asking.route}
          label="Send the link"
          fixed={{ tenant_id }}
          initial={{ email }}
          result={() => <Text>If that address can be used for this, a link is on its way to it.</Text>}
        />
        <TextButton onClick={() => setAsking(null)}>Back</TextButton>
      </Door>
    );
  return (
    <Door title="Sign in to Tenure">
      <form onSubmit={submit}>
        <Stack>
          {withKey ? (
            <TextInput
              {...field('key')}
              label="API key"
              description="It is kept only until this page is closed or reloaded."
              type="password"
              autoComplete="off"
            />
          ) : (
            <>
              <TextInput
                {...field('tenant_id')}
                label="Tenant ID"
                description="Your organisation's. This browser remembers it."
              />
              <TextInput {...field('email')} label="Email" autoComplete="username" />
              <TextInput {...field('password')} label="Password" type="password" autoComplete="current-password" />
            </>
          )}
          {!(error instanceof Problem && error.errors.length > 0) && <Trouble error={error} />}
          <Button type="submit" loading={isPending}>
            Sign in
          </Button>
          <Group justify="space-between">
            <TextButton onClick={toggle}>{withKey ? 'Back' : 'Use an API key'}</TextButton>
            {tenant_id !== '' && (
              <Anchor size="sm" href={`./auth/oidc/start/${encodeURIComponent(tenant_id)}`}>
                Use single sign-on
              </Anchor>
            )}
            {REQUESTS.filter(({ option }) => options?.[option]).map((request) => (
              <TextButton key={request.label} onClick={() => setAsking(request)}>
                {request.label}
              </TextButton>
            ))}
          </Group>
        </Stack>
      </form>
    </Door>
  );
}
