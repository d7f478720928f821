import { Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { useMay } from '../api/me';
import { ChoiceFilter, useFilters } from '../parts/filters';
import { Listing } from '../parts/listing';
import { Name } from '../parts/name';
import { Page, Panel, Views } from '../parts/page';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { duration, words } from '../parts/words';
import { LifecycleEvents, PendingRevocations, Schedules } from './events';
import { OPERATION_CELLS } from './operations';
import { StatesView } from './states-view';

export function LifecyclePage(): ReactNode {
  const may = useMay();
  const { event_type, status } = useFilters();
  return (
    <Page title="Lifecycle">
      <Views
        views={{
          events: (
            <>
              <Group>
                <ChoiceFilter name="event_type" choices={['joiner', 'mover', 'leaver', 'access_change']} />
              </Group>
              <Panel>
                <LifecycleEvents query={{ event_type }} />
              </Panel>
            </>
          ),
          operations: may('GET /operations') && (
            <>
              <Group>
                <ChoiceFilter name="status" choices={['running', 'held', 'completed', 'failed', 'cancelled']} />
              </Group>
              <Panel>
                <Listing
                  route="GET /operations"
                  query={{ status }}
                  every={2000}
                  cells={OPERATION_CELLS}
                  empty="There are no such operations."
                />
              </Panel>
            </>
          ),
          offboardings: may('GET /governance/offboardings') && (
            <>
              <Group>
                <ChoiceFilter name="status" choices={['needs_attention', 'in_progress', 'verified']} />
              </Group>
              <Panel>
                <Listing
                  route="GET /governance/offboardings"
                  query={{ status }}
                  every={5000}
                  empty="There are no such leavers."
                  cells={{
                    Person: ({ user_id }) => <Name id={user_id} />,
                    Began: ({ started_at }) => <Time at={started_at} />,
                    Reason: ({ reason_category }) => words(reason_category ?? ''),
                    Status: (row) => <Status is={row.status} />,
                    'Verified after': ({ seconds_to_verified }) =>
                      seconds_to_verified !== null && duration(seconds_to_verified),
                  }}
                />
              </Panel>
            </>
          ),
          pending_revocations: (
            <Panel>
              <PendingRevocations />
            </Panel>
          ),
          scheduled: (
            <>
              <Group>
                <ChoiceFilter name="status" choices={['pending', 'executed', 'failed', 'cancelled']} />
              </Group>
              <Panel>
                <Schedules query={{ status }} />
              </Panel>
            </>
          ),
          states: may('GET /governance/lifecycle/configs') && <StatesView />,
        }}
      />
    </Page>
  );
}
