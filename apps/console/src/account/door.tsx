import { Anchor, Center, Paper, Stack, Title } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import type { ReactNode } from 'react';
import { call, setToken } from '../api/client';
import { queries, useApi } from '../api/queries';
import type { Answer } from '../api/route-types';

export const TENANT = 'tenure-tenant';

/** A page for those who are not in yet. */
export function Door({ title, children }: { title: string; children: ReactNode }): ReactNode {
  useDocumentTitle(`${title} · Tenure`);
  return (
    <Center component="main" mih="100vh" p="md">
      <Paper withBorder p="xl" w={400}>
        <Stack>
          <Title order={1} size="h2">
            {title}
          </Title>
          {children}
        </Stack>
      </Paper>
    </Center>
  );
}

export function TextButton({ onClick, children }: { onClick: () => void; children: ReactNode }): ReactNode {
  return (
    <Anchor component="button" type="button" size="sm" onClick={onClick}>
      {children}
    </Anchor>
  );
}

export async function enterWith(token: string): Promise<void> {
  setToken(token);
  const me = await call('GET /auth/me');
  localStorage.setItem(TENANT, me.tenant_id);
  await queries.cancelQueries({ queryKey: ['me'] });
  // Whoever was here before may have been someone else.
  queries.removeQueries({ predicate: ({ queryKey }) => queryKey[0] !== 'me' });
  queries.setQueryData(['me'], me);
}

export async function signOut(): Promise<void> {
  await call('POST /auth/logout', { body: {} });
  location.reload();
}

export function useSignInOptions(tenant_id: string): Answer<'GET /auth/options/{tenant_id}'> | undefined {
  return useApi('GET /auth/options/{tenant_id}', { path: { tenant_id }, enabled: /^[\da-f-]{36}$/i.test(tenant_id) })
    .data;
}
