import type { ReactNode } from 'react';
import { useMay } from '../api/me';
import type { Item } from '../api/route-types';
import { Action } from '../forms/action';
import { Details } from '../parts/details';
import { useFilters } from '../parts/filters';
import { Listing, Rows } from '../parts/listing';
import { Facts } from '../parts/page';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { inApplication, textOf } from '../parts/words';

type AccessRequest = Item<'GET /governance/access-requests'>;

const DECIDERS = { manager: 'Manager', owner: 'Owner', admin: 'An admin' };

function waitsFor({ approver_names, with_admins }: AccessRequest): string {
  return [...approver_names, ...(with_admins ? ['the admins'] : [])].join(', ');
}

function RequestDetails({ request }: { request: AccessRequest }): ReactNode {
  const { justification, requested_by_name, expires_at, deadline, status, reason, steps, parameters } = request;
  return (
    <Details label="Read" title={`${request.item_name} for ${request.user_name}`}>
      <Facts
        facts={[
          ['Why', justification],
          ['Asked by', requested_by_name],
          [
            'With',
            parameters &&
              Object.entries(parameters)
                .map(([name, value]) => `${name}: ${textOf(value)}`)
                .join(', '),
          ],
          ['Access ends', expires_at && <Time at={expires_at} />],
          ['Expires undecided', status === 'pending' && <Time at={deadline} />],
          ['Ended because', reason],
        ]}
      />
      <Rows
        rows={steps}
        empty="It needs no approval."
        cells={{
          Step: ({ kind }) => DECIDERS[kind],
          Decision: ({ decision }) => <Status is={decision} />,
          By: ({ decided_by_name }) => decided_by_name,
          When: ({ decided_at }) => <Time at={decided_at} />,
          Comment: ({ comment }) => comment,
        }}
      />
    </Details>
  );
}

function RequestActions({ request, own }: { request: AccessRequest; own: boolean }): ReactNode {
  const { id, item_name, user_name, justification, may_decide, status } = request;
  const manages = useMay()('POST /governance/access-requests/{id}/reassign');
  const row = { path: { id }, look: 'row' } as const;
  const deciding = {
    ...row,
    fields: ['comment'],
    says: `${user_name} asks for ${item_name}: “${justification ?? ''}”`,
  };
  return (
    <>
      {may_decide && <Action route="POST /governance/access-requests/{id}/approve" label="Approve" {...deciding} />}
      {may_decide && (
        <Action route="POST /governance/access-requests/{id}/reject" label="Reject" danger {...deciding} />
      )}
      {status === 'pending' && !own && (
        <Action route="POST /governance/access-requests/{id}/reassign" label="Reassign" {...row} />
      )}
      {status === 'pending' && !may_decide && (own || manages) && (
        <Action
          route="POST /governance/access-requests/{id}/cancel"
          label="Withdraw"
          danger
          says="Nobody is asked any more, and nothing is granted."
          {...row}
        />
      )}
      <RequestDetails request={request} />
    </>
  );
}

export function Requests({ view, empty }: { view?: 'mine' | 'to_decide'; empty: string }): ReactNode {
  const { status } = useFilters();
  return (
    <Listing
      route="GET /governance/access-requests"
      query={{ view, status }}
      every={10_000}
      empty={empty}
      cells={{
        Asked: ({ created_at }) => <Time at={created_at} />,
        For: ({ user_name }) => user_name,
        What: ({ item_name, application_name }) => inApplication(item_name, application_name),
        Risk: ({ risk_level }) => <Status is={risk_level} />,
        Status: (request) => <Status is={request.status} />,
        'Waits for': waitsFor,
        Actions: (request) => <RequestActions request={request} own={view === 'mine'} />,
      }}
    />
  );
}
