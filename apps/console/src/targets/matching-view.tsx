import type { ReactNode } from 'react';
import type { Connector } from '../api/route-types';
import { Action } from '../forms/action';
import { Rows } from '../parts/listing';
import { Section } from '../parts/page';
import { textOf } from '../parts/words';

export function MatchingView({ connector }: { connector: Connector }): ReactNode {
  const edit = (
    <Action
      route="PATCH /connectors/{id}"
      path={{ id: connector.id }}
      label="Edit keys"
      says="Tenure reads the target again, and links the accounts that the keys point to. Use only values that no two people share."
      initial={connector}
      fields={['match_keys']}
    />
  );
  return (
    <Section
      title="Your own keys"
      about="Tenure always compares employee numbers, email addresses and logins. A similar name only suggests."
      actions={edit}
    >
      <Rows
        rows={Object.entries(connector.match_keys)}
        empty="You have added no key."
        cells={{
          "The target's attribute": ([attribute]) => attribute,
          "The person's value": ([, template]) => textOf(template),
        }}
      />
    </Section>
  );
}
