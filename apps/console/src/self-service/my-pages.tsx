import type { ReactNode } from 'react';
import { useApi } from '../api/queries';
import { Listing } from '../parts/listing';
import { Page, Section, To, Views } from '../parts/page';
import { Time } from '../parts/time';
import { Sources } from '../people/access-view';
import { RequestAccess } from './cart';
import { MyHolders, MyReports } from './oversight';
import { Requests } from './requests';
import { Reviews } from './reviews';

function Holdings(): ReactNode {
  return (
    <Section title="What you hold" actions={<To to="/my-access?view=request_access">Ask for more</To>}>
      <Listing
        route="GET /governance/my-access"
        empty="You hold nothing yet."
        cells={{
          Application: ({ application_name }) => application_name,
          Entitlement: ({ entitlement_name }) => entitlement_name,
          From: ({ sources }) => <Sources sources={sources.map((type) => ({ type, name: null }))} />,
          Since: ({ since }) => <Time at={since} />,
          Ends: ({ revoke_at }) => <Time at={revoke_at} />,
        }}
      />
    </Section>
  );
}

export function MyAccessPage(): ReactNode {
  const reports = useApi('GET /governance/my-reports', { query: { limit: 1 } }).data?.total ?? 0;
  const holders = useApi('GET /governance/my-holders', { query: { limit: 1 } }).data?.total ?? 0;
  return (
    <Page title="My access">
      <Views
        views={{
          access: <Holdings />,
          request_access: <RequestAccess />,
          my_requests: (
            <Section title="Requests">
              <Requests view="mine" empty="You have asked for nothing." />
            </Section>
          ),
          my_reports: reports > 0 && <MyReports />,
          my_applications: holders > 0 && <MyHolders />,
        }}
      />
    </Page>
  );
}

export function MyDecisionsPage(): ReactNode {
  return (
    <Page title="My decisions" about="What waits for you">
      <Section title="Approvals">
        <Requests view="to_decide" empty="No request waits for you." />
      </Section>
      <Section title="Reviews" about="Should they keep this?">
        <Reviews query={{ view: 'to_decide' }} empty="No review waits for you." />
      </Section>
    </Page>
  );
}
