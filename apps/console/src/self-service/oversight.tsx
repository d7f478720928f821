import type { ReactNode } from 'react';
import type { Item } from '../api/route-types';
import { Details } from '../parts/details';
import { SearchFilter, useFilters } from '../parts/filters';
import { Listing, Rows, type Cells } from '../parts/listing';
import { Section, To } from '../parts/page';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { Sources } from '../people/access-view';

const HOLDING_CELLS: Cells<Item<'GET /governance/my-reports'>['entitlements'][number]> = {
  Application: ({ application_name }) => application_name,
  Entitlement: ({ entitlement_name }) => entitlement_name,
  From: ({ sources }) => <Sources sources={sources.map((type) => ({ type, name: null }))} />,
  Ends: ({ revoke_at }) => <Time at={revoke_at} />,
};

export function MyReports(): ReactNode {
  const { q } = useFilters();
  return (
    <Section title="People who report to you">
      <SearchFilter label="Search by name" />
      <Listing
        route="GET /governance/my-reports"
        query={{ q }}
        empty="Nobody like that reports to you."
        cells={{
          Name: ({ name }) => name,
          State: ({ state }) => <Status is={state} />,
          Entitlements: ({ entitlements }) => entitlements.length,
          Actions: ({ user_id, name, entitlements }) => (
            <>
              <Details label="Their access" title={name}>
                <Rows rows={entitlements} cells={HOLDING_CELLS} empty="They hold nothing." />
              </Details>
              <To to={`/my-access?view=request_access&report=${user_id}`}>Ask for them</To>
            </>
          ),
        }}
      />
    </Section>
  );
}

export function MyHolders(): ReactNode {
  const { q } = useFilters();
  return (
    <Section title="Who holds what you own">
      <SearchFilter label="Search by name" />
      <Listing
        route="GET /governance/my-holders"
        query={{ q }}
        empty="Nobody like that holds anything that you own."
        cells={{ Name: ({ name }) => name, State: ({ state }) => <Status is={state} />, ...HOLDING_CELLS }}
      />
    </Section>
  );
}
