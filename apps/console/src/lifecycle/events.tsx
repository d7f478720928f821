import type { ReactNode } from 'react';
import { useApi } from '../api/queries';
import type { Place } from '../api/route-types';
import { Action } from '../forms/action';
import type { Values } from '../forms/form';
import { attributeFacts } from '../forms/pairs-editor';
import { Details } from '../parts/details';
import { Listing, Rows } from '../parts/listing';
import { By, Name } from '../parts/name';
import { Facts, Loaded } from '../parts/page';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { textOf, words } from '../parts/words';
import { useStateChoice } from '../people/state-actions';

export function Changes({ before, after }: { before: Values | null; after: Values | null }): ReactNode {
  const [was, is] = [new Map(attributeFacts(before ?? {})), new Map(attributeFacts(after ?? {}))];
  const changed = [...new Set([...is.keys(), ...was.keys()])].filter((name) => was.get(name) !== is.get(name));
  return changed
    .map((name) => `${name}: ${before ? `${textOf(was.get(name)) || 'none'} → ` : ''}${textOf(is.get(name)) || 'none'}`)
    .join('; ');
}

function EventActions({ id }: { id: string }): ReactNode {
  return (
    <Loaded query={useApi('GET /governance/lifecycle-events/{id}', { path: { id } })}>
      {(event) => (
        <>
          <Facts
            facts={[
              ['Person', <Name id={event.user_id} />],
              ['By', <By actor={event.actor} />],
              ['Came by', words(event.source)],
              ['Processed', <Time at={event.processed_at} />],
              ['State', `${event.state_before ?? 'new'} → ${event.state_after ?? 'unchanged'}`],
              ['Reason', event.reason],
            ]}
          />
          <Rows
            rows={event.actions}
            empty="It changed no access."
            cells={{
              Action: ({ action_type }) => <Status is={action_type} />,
              Entitlement: ({ entitlement_id }) => <Name id={entitlement_id} />,
              Policy: ({ policy_id }) => <Name id={policy_id} />,
              Note: ({ scheduled_at, error_message }) => error_message ?? <Time at={scheduled_at} />,
            }}
          />
        </>
      )}
    </Loaded>
  );
}

export function LifecycleEvents({ query }: Place<'GET /governance/lifecycle-events'>): ReactNode {
  return (
    <Listing<'GET /governance/lifecycle-events'>
      route="GET /governance/lifecycle-events"
      query={query}
      empty="There are no such events."
      cells={{
        'Took effect': ({ effective_at }) => (effective_at ? <Time at={effective_at} /> : 'Not processed'),
        ...(!query?.user_id && { Person: ({ user_id }) => <Name id={user_id} /> }),
        Event: ({ event_type }) => <Status is={event_type} />,
        What: ({ event_type, state_before, state_after, attributes_before, attributes_after, reason }) =>
          event_type === 'leaver' ? (
            words(reason ?? '')
          ) : state_before !== state_after ? (
            `Became ${String(state_after)}`
          ) : (
            <Changes before={attributes_before} after={attributes_after} />
          ),
        By: ({ actor }) => <By actor={actor} />,
        Actions: ({ id, event_type, processed_at }) => (
          <>
            {processed_at === null && (
              <Action
                route="POST /governance/lifecycle-events/{id}/process"
                path={{ id }}
                label="Process"
                look="row"
                says={`This ${event_type} takes effect now.`}
              />
            )}
            <Details label="Actions" title={words(event_type)}>
              <EventActions id={id} />
            </Details>
          </>
        ),
      }}
    />
  );
}

export function Schedules({ query }: Place<'GET /governance/lifecycle/scheduled'>): ReactNode {
  const stateChoice = useStateChoice(null);
  return (
    <Listing
      route="GET /governance/lifecycle/scheduled"
      query={query}
      empty="No change of state is scheduled."
      cells={{
        When: ({ scheduled_at }) => <Time at={scheduled_at} />,
        Person: ({ object_id }) => <Name id={object_id} />,
        Becomes: ({ target_state }) => <Status is={target_state} />,
        Reason: ({ reason, error_message }) => error_message ?? reason,
        Status: ({ status }) => <Status is={status} />,
        Actions: (row) =>
          row.status === 'pending' && (
            <>
              <Action
                route="PATCH /governance/lifecycle/scheduled/{id}"
                path={{ id: row.id }}
                label="Change"
                look="row"
                initial={row}
                fields={['target_state', 'scheduled_at', 'reason']}
                {...stateChoice}
              />
              <Action
                route="POST /governance/lifecycle/scheduled/{id}/cancel"
                path={{ id: row.id }}
                label="Call off"
                look="row"
                danger
                says={
                  <>
                    <Name id={row.object_id} /> will not become {row.target_state}.
                  </>
                }
              />
            </>
          ),
      }}
    />
  );
}

export function PendingRevocations(): ReactNode {
  return (
    <Listing
      route="GET /governance/lifecycle-actions"
      query={{ pending: true }}
      empty="No access is in its grace period or about to expire."
      cells={{
        Ends: ({ scheduled_at }) => <Time at={scheduled_at} />,
        Person: ({ user_id }) => <Name id={user_id} />,
        Entitlement: ({ entitlement_id }) => <Name id={entitlement_id} />,
        Policy: ({ policy_id }) => <Name id={policy_id} />,
        Actions: ({ id, user_id, entitlement_id }) => (
          <>
            <Action
              route="POST /governance/lifecycle-actions/{id}/cancel"
              path={{ id }}
              label="Keep"
              look="row"
              says={
                <>
                  <Name id={user_id} /> keeps <Name id={entitlement_id} />, as a grant by hand with no end.
                </>
              }
            />
            <Action
              route="POST /governance/lifecycle-actions/{id}/execute"
              path={{ id }}
              label="Revoke now"
              look="row"
              danger
              says={
                <>
                  <Name id={user_id} /> loses <Name id={entitlement_id} /> at once.
                </>
              }
            />
          </>
        ),
      }}
    />
  );
}
