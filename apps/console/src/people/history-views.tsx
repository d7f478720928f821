import type { ReactNode } from 'react';
import type { User } from '../api/route-types';
import { Action } from '../forms/action';
import { Changes, LifecycleEvents, Schedules } from '../lifecycle/events';
import { Listing } from '../parts/listing';
import { Names } from '../parts/name';
import { Section } from '../parts/page';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { words } from '../parts/words';
import { useStateChoice } from './state-actions';

export function TimelineView({ user: { id, state } }: { user: User }): ReactNode {
  const stateChoice = useStateChoice(null);
  const schedule = state !== 'erased' && (
    <Action
      route="POST /governance/lifecycle/scheduled"
      label="Schedule a change"
      fixed={{ object_id: id }}
      fields={['target_state', 'scheduled_at', 'reason']}
      {...stateChoice}
    />
  );
  return (
    <>
      <Section title="To come" actions={schedule}>
        <Listing
          route="GET /governance/users/{id}/upcoming-events"
          path={{ id }}
          empty="No HR event is waiting."
          cells={{
            When: ({ effective_at }) => <Time at={effective_at} />,
            Event: ({ type }) => <Status is={type} />,
            Source: ({ source }) => source,
            Changes: ({ attributes }) => <Changes before={null} after={attributes} />,
          }}
        />
        <Schedules query={{ object_id: id, status: 'pending' }} />
      </Section>
      <Section title="So far">
        <LifecycleEvents query={{ user_id: id }} />
      </Section>
    </>
  );
}

export function SnapshotsView({ id }: { id: string }): ReactNode {
  return (
    <Section title="Snapshots" about="What they held just before each move and leaving">
      <Listing
        route="GET /governance/users/{id}/access-snapshots"
        path={{ id }}
        empty="They have neither moved nor left."
        cells={{
          Taken: ({ captured_at }) => <Time at={captured_at} />,
          Occasion: ({ snapshot_type }) => words(snapshot_type),
          Held: ({ assignments }) => <Names ids={assignments.map(({ entitlement_id }) => entitlement_id)} most={30} />,
        }}
      />
    </Section>
  );
}
