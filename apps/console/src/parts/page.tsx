import { Alert, Anchor, Group, Paper, SimpleGrid, Skeleton, Stack, Tabs, Text, Title } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Link, useSearchParams } from 'react-router';
import { words } from './words';

export function To({ to, children }: { to: string; children: ReactNode }): ReactNode {
  return (
    <Anchor component={Link} to={to} inherit>
      {children}
    </Anchor>
  );
}

interface Heading {
  title: string;
  about?: ReactNode;
  actions?: ReactNode;
  children?: ReactNode;
}

function Head({ title, about, actions, order }: Heading & { order: 1 | 2 }): ReactNode {
  return (
    <Group justify="space-between" align="flex-start" gap="xs">
      <div className="heading">
        <Title order={order} size={order === 1 ? 'h2' : 'h4'}>
          {title}
        </Title>
        <Text component="div" c="dimmed" size="sm">
          {about}
        </Text>
      </div>
      <Group gap="xs">{actions}</Group>
    </Group>
  );
}

export function Page({ children, ...heading }: Heading): ReactNode {
  useDocumentTitle(`${heading.title} · Tenure`);
  return (
    <Stack>
      <Head {...heading} order={1} />
      {children}
    </Stack>
  );
}

export function Section({ children, ...heading }: Heading): ReactNode {
  return (
    <Paper component="section" withBorder p="md" miw={0}>
      <Stack gap="sm">
        <Head {...heading} order={2} />
        {children}
      </Stack>
    </Paper>
  );
}

export function Columns({ children }: { children: ReactNode }): ReactNode {
  return <SimpleGrid cols={{ base: 1, lg: 2 }}>{children}</SimpleGrid>;
}

/** Only the one in view is rendered. It is in the address, and choosing another drops the filters. */
export function Views({ views }: { views: Record<string, ReactNode> }): ReactNode {
  const [search, setSearch] = useSearchParams();
  const names = Object.keys(views).filter((name) => Boolean(views[name]));
  const view = names.find((name) => name === search.get('view')) ?? names[0] ?? '';
  return (
    <Tabs value={view} onChange={(next) => setSearch({ view: next ?? view })} keepMounted={false}>
      <Tabs.List mb="md">
        {names.map((name) => (
          <Tabs.Tab key={name} value={name}>
            {words(name)}
          </Tabs.Tab>
        ))}
      </Tabs.List>
      {names.map((name) => (
        <Tabs.Panel key={name} value={name}>
          <Stack>{views[name]}</Stack>
        </Tabs.Panel>
      ))}
    </Tabs>
  );
}

export function Facts({ facts }: { facts: [string, ReactNode][] }): ReactNode {
  return (
    <dl className="facts">
      {facts
        .filter(([, value]) => value !== null && value !== undefined && value !== '' && value !== false)
        .map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

export function Empty({ children }: { children: ReactNode }): ReactNode {
  return (
    <Text c="dimmed" size="sm" ta="center" py="lg">
      {children}
    </Text>
  );
}

/** A line of small print, or nothing if there is none. */
export function Aside({ children }: { children: ReactNode }): ReactNode {
  return children ? <div className="aside">{children}</div> : null;
}

export function Trouble({ error }: { error: Error | null }): ReactNode {
  return (
    error && (
      <Alert color="red" role="alert" data-trouble>
        {error.message}
      </Alert>
    )
  );
}

export function Loaded<Data>({
  query,
  children,
}: {
  query: UseQueryResult<Data>;
  children: (data: Data) => ReactNode;
}): ReactNode {
  if (query.error) return <Trouble error={query.error} />;
  if (query.data !== undefined) return children(query.data);
  return (
    <Stack gap="xs" role="status" aria-label="Loading">
      {[1, 2, 3].map((row) => (
        <Skeleton key={row} height={28} />
      ))}
    </Stack>
  );
}

export function Panel({ children }: { children: ReactNode }): ReactNode {
  return (
    <Paper withBorder p="md">
      <Stack gap="sm">{children}</Stack>
    </Paper>
  );
}
