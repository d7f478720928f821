import type { ReactNode } from 'react';
import type { Item } from '../api/route-types';
import { Action } from '../forms/action';
import { Listing, type Cells } from '../parts/listing';
import { Section } from '../parts/page';
import { Time } from '../parts/time';
import { words } from '../parts/words';
import { AddFactor, useRecoveryDialog } from './add-factor';

const FACTOR_CELLS: Cells<Item<'GET /auth/factors'>> = {
  Type: ({ type }) => words(type),
  Name: ({ name }) => name,
  Added: ({ created_at }) => <Time at={created_at} />,
  'Last used': ({ last_used_at }) => <Time at={last_used_at} />,
};

export function OwnFactors(): ReactNode {
  const [dialog, showCodes] = useRecoveryDialog();
  return (
    <Section title="Second factors" actions={<AddFactor onAdded={showCodes} />}>
      {dialog}
      <Listing
        route="GET /auth/factors"
        empty="You have none. Adding the first ends your other sessions."
        cells={{
          ...FACTOR_CELLS,
          Actions: ({ id, type }) =>
            type === 'recovery_codes' ? (
              <Action
                route="POST /auth/factors/recovery-codes"
                label="Replace"
                look="row"
                says="The codes that you have stop working."
                onDone={({ recovery_codes }) => showCodes(recovery_codes)}
              />
            ) : (
              <Action
                route="DELETE /auth/factors/{id}"
                path={{ id }}
                label="Remove"
                look="row"
                danger
                says="It stops working at once."
              />
            ),
        }}
      />
    </Section>
  );
}

export function FactorsOfUser({ id }: { id: string }): ReactNode {
  const reset = (
    <Action
      route="DELETE /users/{id}/factors"
      path={{ id }}
      label="Reset"
      danger
      says="All their factors are removed and their sessions end. Make sure that it is they who ask."
    />
  );
  return (
    <Section title="Second factors" actions={reset}>
      <Listing route="GET /users/{id}/factors" path={{ id }} empty="They have none." cells={FACTOR_CELLS} />
    </Section>
  );
}
