import type { ReactNode } from 'react';
import { useApi } from '../api/queries';
import type { Answer, User } from '../api/route-types';
import { Action } from '../forms/action';
import { Changes, LifecycleEvents, Schedules } from '../lifecycle/events';
import { Listing, Rows } from '../parts/listing';
import { Names } from '../parts/name';
import { Facts, Loaded, Section } from '../parts/page';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { counted, words } from '../parts/words';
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

type Step = Answer<'GET /governance/users/{id}/offboarding'>['steps'][number];

function Confirm({
  user_id,
  step: { type, status, application_id, application_name, sequence },
}: {
  user_id: string;
  step: Step;
}): ReactNode {
  if (application_id === null || status !== 'unconfirmed') return null;
  const shared = {
    label: 'Confirm',
    look: 'row',
    says: `You state, for the audit log, that you have seen this done in ${String(application_name)}.`,
  } as const;
  if (type !== 'account')
    return <Action route="POST /assets/changes/confirm" {...shared} fixed={{ user_id, application_id }} />;
  return (
    sequence !== null && (
      <Action
        route="POST /provisioning/results"
        {...shared}
        fixed={{ results: [{ user_id, application_id, sequence, status: 'applied' }] }}
      />
    )
  );
}

export function OffboardingView({ id }: { id: string }): ReactNode {
  return (
    <Loaded
      query={useApi('GET /governance/users/{id}/offboarding', {
        path: { id },
        every: ({ status }) => status !== 'verified' && 2000,
      })}
    >
      {({ status, steps, started_at, deadline, verified_at }) => (
        <Section title="Offboarding checklist" actions={<Status is={status} />}>
          <Facts
            facts={[
              ['Began', <Time at={started_at} />],
              ['Deadline', deadline && <Time at={deadline} />],
              ['Verified', verified_at && <Time at={verified_at} />],
            ]}
          />
          <Rows
            rows={steps}
            empty={status === 'verified' ? 'They had no accounts to remove.' : 'The steps are being worked out.'}
            cells={{
              Where: (step) => step.application_name ?? step.connector_name ?? 'Tenure',
              Step: ({ type, count }) =>
                type === 'account'
                  ? 'Disable the account'
                  : `${type === 'asset_transfer' ? 'Transfer' : 'Delete'} ${counted(count ?? 0, 'asset')}`,
              Status: (step) => (
                <>
                  <Status is={step.status} /> {step.error}
                </>
              ),
              Commanded: (step) => <Time at={step.commanded_at} />,
              'Read back or confirmed': (step) => <Time at={step.read_back_at ?? step.confirmed_at} />,
              Actions: (step) => <Confirm user_id={id} step={step} />,
            }}
          />
        </Section>
      )}
    </Loaded>
  );
}
