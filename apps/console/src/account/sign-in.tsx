import { Anchor, Button, Center, Group, Paper, Stack, TextInput, Title, type TextInputProps } from '@mantine/core';
import { useDisclosure, useDocumentTitle } from '@mantine/hooks';
import { useMutation } from '@tanstack/react-query';
import type { ReactNode, SyntheticEvent } from 'react';
import { call, Problem, setToken } from '../api/client';
import { queries } from '../api/queries';
import { errorOn, useValues } from '../forms/form';
import { Trouble } from '../parts/page';
import { textOf } from '../parts/words';

const TENANT = 'tenure-tenant';

export function SignIn(): ReactNode {
  const { values, set } = useValues({
    tenant_id: new URLSearchParams(location.search).get('tenant') ?? localStorage.getItem(TENANT),
  });
  const [withKey, { toggle }] = useDisclosure();
  const [tenant_id, email, password] = [textOf(values.tenant_id).trim(), textOf(values.email), textOf(values.password)];
  useDocumentTitle('Sign in · Tenure');

  const { mutate, error, isPending } = useMutation({
    async mutationFn() {
      setToken(
        withKey
          ? textOf(values.key).trim()
          : (await call('POST /auth/login', { body: { tenant_id, email, password, cookie: true } })).access_token,
      );
      const me = await call('GET /auth/me');
      localStorage.setItem(TENANT, me.tenant_id);
      // Whoever was here before may have been someone else.
      queries.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== 'me' });
      queries.setQueryData(['me'], me);
    },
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

  return (
    <Center component="main" mih="100vh" p="md">
      <Paper component="form" withBorder p="xl" w={400} onSubmit={submit}>
        <Stack>
          <Title order={1} size="h2">
            Sign in to Tenure
          </Title>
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
            <Anchor component="button" type="button" size="sm" onClick={toggle}>
              {withKey ? 'Back' : 'Use an API key'}
            </Anchor>
            {tenant_id !== '' && (
              <Anchor size="sm" href={`./auth/oidc/start/${encodeURIComponent(tenant_id)}`}>
                Use single sign-on
              </Anchor>
            )}
          </Group>
        </Stack>
      </Paper>
    </Center>
  );
}
