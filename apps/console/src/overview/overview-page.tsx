import { Alert, Button, Group, List, Paper, SimpleGrid, Skeleton, Text } from '@mantine/core';
import type { UseQueryResult } from '@tanstack/react-query';
import { CircleHelp, OctagonPause } from 'lucide-react';
import { lazy, Suspense, type ReactNode } from 'react';
import { Link } from 'react-router';
import { useApi } from '../api/queries';
import { Subject } from '../lifecycle/operations';
import { Listing } from '../parts/listing';
import { Name } from '../parts/name';
import { Columns, Loaded, Page, Section, To } from '../parts/page';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { counted, words } from '../parts/words';

const Charts = lazy(() => import('./charts'));
const ONE = { limit: 1 };

function Tile({
  label,
  to,
  counts,
}: {
  label: string;
  to: string;
  counts: UseQueryResult<{ total: number }>[];
}): ReactNode {
  const count = counts.every(({ data }) => data) ? counts.reduce((sum, { data }) => sum + (data?.total ?? 0), 0) : null;
  return (
    <Paper component={Link} to={to} withBorder p="md" className="tile">
      <Text size="sm" c="dimmed">
        {label}
      </Text>
      <Text fz={30} fw={700} c={count ? 'var(--mantine-color-error)' : undefined}>
        {count?.toLocaleString() ?? '…'}
      </Text>
    </Paper>
  );
}

function FirstSteps(): ReactNode {
  const steps = [
    [
      '/catalogue',
      'Add your applications and their entitlements',
      useApi('GET /governance/entitlements', { query: ONE }).data?.total,
    ],
    [
      '/policies/new',
      'Write a policy that says who gets what',
      useApi('GET /governance/birthright-policies', { query: ONE }).data?.total,
    ],
    ['/targets', 'Connect the systems that hold the accounts', useApi('GET /connectors', { query: ONE }).data?.total],
    ['/sources', 'Bring people in from an HR file, a directory or SCIM', 0],
  ] as const;
  return (
    <Section title="First steps" about="There is nobody here yet but you.">
      <List type="ordered" spacing="sm">
        {steps.map(([to, text, done]) => (
          <List.Item key={to}>
            <To to={to}>{text}</To> {Boolean(done) && <Status is="done" />}
          </List.Item>
        ))}
      </List>
    </Section>
  );
}

function Doubts({ every }: { every: number }): ReactNode {
  const connectors = useApi('GET /connectors', { query: { limit: 1000 }, every }).data?.items ?? [];
  const doubting = connectors.filter(({ doubts }) => doubts > 0);
  return (
    doubting.length > 0 && (
      <Alert color="yellow" role="status" icon={<CircleHelp />}>
        {doubting.map(({ id, name, doubts }) => (
          <div key={id} className="prose">
            {name} has <To to={`/targets/${id}?view=doubts`}>{counted(doubts, 'account')} in doubt</To>.
          </div>
        ))}
      </Alert>
    )
  );
}

function Attention(): ReactNode {
  const every = 10_000;
  const held = useApi('GET /operations', { query: { status: 'held' }, every });
  const failed = [
    useApi('GET /provisioning/deliveries', { query: { ...ONE, status: 'parked' }, every }),
    useApi('GET /provisioning/deliveries', { query: { ...ONE, status: 'failing' }, every }),
  ];
  const leavers = [
    useApi('GET /governance/offboardings', { query: { ...ONE, status: 'needs_attention' }, every }),
    useApi('GET /governance/offboardings', { query: { ...ONE, status: 'in_progress' }, every }),
  ];
  const violations = useApi('GET /governance/sod-violations', { query: ONE, every });
  return (
    <>
      <SimpleGrid cols={{ base: 2, md: 4 }}>
        <Tile label="Held operations" to="/lifecycle?view=operations&status=held" counts={[held]} />
        <Tile
          label="Failed provisioning"
          to={`/targets?view=queue&status=${failed[0]?.data?.total ? 'parked' : 'failing'}`}
          counts={failed}
        />
        <Tile
          label="Unverified leavers"
          to={`/lifecycle?view=offboardings&status=${leavers[0]?.data?.total ? 'needs_attention' : 'in_progress'}`}
          counts={leavers}
        />
        <Tile label="SoD violations" to="/catalogue?view=separation_of_duties" counts={[violations]} />
      </SimpleGrid>
      {held.data?.items.map((operation) => (
        <Alert key={operation.id} color="yellow" role="status" icon={<OctagonPause />}>
          <Group justify="space-between">
            <span>
              <Subject operation={operation} /> would take access from{' '}
              {counted(Number(operation.result.users_losing), 'person', 'people')}, and waits for approval.
            </span>
            <Button
              component={Link}
              to={`/lifecycle/operations/${operation.id}`}
              size="xs"
              variant="default"
              className="tile"
            >
              Review
            </Button>
          </Group>
        </Alert>
      ))}
      <Doubts every={every} />
      <Suspense fallback={<Skeleton height={320} />}>
        <Charts />
      </Suspense>
      <Columns>
        <Section title="Who starts and leaves next">
          <Listing
            route="GET /governance/upcoming"
            size={6}
            empty="Nobody is due to start or leave."
            cells={{
              Person: ({ user_id }) => <Name id={user_id} />,
              Event: ({ type }) => <Status is={type} />,
              When: ({ at }) => <Time at={at} />,
            }}
          />
        </Section>
        <Section title="Alerts">
          <Listing
            route="GET /alerts"
            size={4}
            empty="There are no alerts."
            cells={{
              What: ({ kind, message, operation_id, user_id }) => (
                <span className="prose">
                  <b>{words(kind)}.</b> {message}{' '}
                  {operation_id && <To to={`/lifecycle/operations/${operation_id}`}>Details</To>}{' '}
                  {kind === 'account_in_doubt' && <To to="/targets">Decide</To>}
                  <Name id={user_id} />
                </span>
              ),
              When: ({ created_at }) => <Time at={created_at} />,
            }}
          />
        </Section>
      </Columns>
    </>
  );
}

export function OverviewPage(): ReactNode {
  const people = useApi('GET /users', { query: ONE });
  const held = useApi('GET /operations', { query: { status: 'held' } });
  return (
    <Page title="What needs me?">
      <Loaded query={people}>
        {({ total }) => (total <= 1 && !held.data?.total ? <FirstSteps /> : <Attention />)}
      </Loaded>
    </Page>
  );
}
