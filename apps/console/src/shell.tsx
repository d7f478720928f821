import {
  ActionIcon,
  AppShell,
  Box,
  Burger,
  Button,
  Group,
  NavLink,
  Text,
  useComputedColorScheme,
  useMantineColorScheme,
} from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import {
  CircleUser,
  ClipboardCheck,
  FileInputIcon,
  Inbox,
  KeyRound,
  Library,
  Moon,
  Plug,
  Scale,
  ScrollText,
  Settings,
  ShieldCheck,
  Sun,
  Users,
  Workflow,
  type LucideIcon,
} from 'lucide-react';
import { useEffect, useRef, type ReactNode } from 'react';
import { Link, Navigate, Outlet, useLocation } from 'react-router';
import { signOut } from './account/door';
import { Gate } from './account/gate';
import { useMay } from './api/me';
import type { Route } from './api/route-types';
import { showFailure } from './forms/form';
import { Page } from './parts/page';

/** Each is shown to those who may read all its routes. */
const MENU: [label: string, path: string, icon: LucideIcon, ...reads: Route[]][] = [
  ['What needs me?', '/', Inbox, 'GET /operations', 'GET /governance/offboardings'],
  ['People', '/people', Users, 'GET /users'],
  ['Policies', '/policies', ScrollText, 'GET /governance/birthright-policies'],
  ['Lifecycle', '/lifecycle', Workflow, 'GET /governance/lifecycle-events'],
  ['Sources', '/sources', FileInputIcon, 'GET /directories'],
  ['Targets', '/targets', Plug, 'GET /connectors'],
  ['Catalogue', '/catalogue', Library, 'GET /governance/applications'],
  ['Governance', '/governance', Scale, 'GET /governance/certification-campaigns'],
  ['Audit', '/audit', ShieldCheck, 'GET /audit'],
  ['Settings', '/settings', Settings, 'GET /tenant'],
  ['My access', '/my-access', KeyRound, 'GET /governance/my-access'],
  ['My decisions', '/my-decisions', ClipboardCheck, 'GET /governance/certification-items'],
  ['My account', '/account', CircleUser, 'GET /auth/me'],
];

function Frame({ organisation }: { organisation: string }): ReactNode {
  const [opened, { toggle, close }] = useDisclosure();
  const { pathname } = useLocation();
  const { setColorScheme } = useMantineColorScheme();
  const dark = useComputedColorScheme() === 'dark';
  const may = useMay();
  const menu = MENU.filter(([, , , ...reads]) => reads.every(may));
  const main = useRef<HTMLElement>(null);
  useEffect(() => {
    scrollTo(0, 0);
    main.current?.focus({ preventScroll: true });
  }, [pathname]);
  const home = menu[0]?.[1] ?? '/';
  if (pathname === '/' && home !== '/') return <Navigate to={home} replace />;
  return (
    <AppShell
      header={{ height: 52 }}
      navbar={{ width: 200, breakpoint: 'sm', collapsed: { mobile: !opened } }}
      padding={{ base: 'xs', sm: 'lg' }}
    >
      <AppShell.Header>
        <Group h="100%" px="md" wrap="nowrap" gap="sm">
          <Burger opened={opened} onClick={toggle} hiddenFrom="sm" size="sm" aria-label="Menu" />
          <Text fw={700} size="lg">
            Tenure
          </Text>
          <Text c="dimmed" size="sm" truncate flex={1}>
            {organisation}
          </Text>
          <ActionIcon
            variant="default"
            size="lg"
            aria-label={dark ? 'Light colours' : 'Dark colours'}
            onClick={() => setColorScheme(dark ? 'light' : 'dark')}
          >
            {dark ? <Sun size={16} /> : <Moon size={16} />}
          </ActionIcon>
          <Button variant="default" onClick={() => void signOut().catch(showFailure)}>
            Sign out
          </Button>
        </Group>
      </AppShell.Header>
      <AppShell.Navbar p="xs">
        {menu.map(([label, to, Icon]) => (
          <NavLink
            key={to}
            component={Link}
            to={to}
            label={label}
            leftSection={<Icon size={17} />}
            active={to === `/${pathname.split('/')[1] ?? ''}`}
            onClick={close}
          />
        ))}
      </AppShell.Navbar>
      <AppShell.Main ref={main} tabIndex={-1} style={{ outline: 'none' }}>
        <Box maw={1400} mx="auto" key={pathname}>
          <Outlet />
        </Box>
      </AppShell.Main>
    </AppShell>
  );
}

export function Shell(): ReactNode {
  return <Gate>{(me) => <Frame organisation={me.tenant_name} />}</Gate>;
}

export function Broken(): ReactNode {
  return (
    <Box component="main" p="xl">
      <Page title="This page could not be shown" about={<a href="./">Start again</a>} />
    </Box>
  );
}
