import { Group, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Connector } from '../api/route-types';
import { Action } from '../forms/action';
import { OPERATION_CELLS } from '../lifecycle/operations';
import { ChoiceFilter, useFilters } from '../parts/filters';
import { Listing } from '../parts/listing';
import { Name } from '../parts/name';
import { Aside, Section } from '../parts/page';
import { Time } from '../parts/time';
import { words } from '../parts/words';

const FIXES: Record<Connector['mode'], string> = {
  observe: 'Observe fixes none.',
  offboard: 'Offboard fixes only those of leavers and the suspended.',
  enforce: 'A fix applies what is wanted by then.',
};

export function ReconciliationView({ connector: { id, mode, lists_accounts } }: { connector: Connector }): ReactNode {
  const path = { id };
  const { status } = useFilters();
  const actions = (
    <Group gap="xs">
      <ChoiceFilter name="status" choices={['open', 'fixing', 'ignored', 'resolved']} />
      {lists_accounts && (
        <>
          <Action
            route="POST /connectors/{id}/reconciliation/import-groups"
            path={path}
            label="Import groups"
            fields={[]}
            says="Each of the target's groups becomes an entitlement, and leavers are then removed from it."
            result={({ imported }) => <Text>{imported.join(', ') || 'No group was new.'}</Text>}
          />
          <Action route="POST /connectors/{id}/reconciliation/runs" path={path} label="Reconcile now" fields={[]} />
        </>
      )}
    </Group>
  );
  return (
    <>
      <Section title="Discrepancies" about={`As the last reconciliation found them. ${FIXES[mode]}`} actions={actions}>
        <Listing
          route="GET /connectors/{id}/reconciliation/discrepancies"
          path={path}
          query={{ status }}
          every={3000}
          empty="None is known."
          cells={{
            What: ({ type, user_id }) => (
              <>
                {words(type)}
                <Aside>{type === 'orphan_account' && user_id !== null && 'Nothing gives its owner access.'}</Aside>
              </>
            ),
            Account: ({ account_name }) => account_name,
            Person: ({ user_id }) => <Name id={user_id} />,
            'Too much': ({ extra }) => extra.join(', '),
            Missing: ({ missing }) => missing.join(', '),
            Found: ({ detected_at }) => <Time at={detected_at} />,
            Actions: (row) =>
              row.status !== 'resolved' && (
                <>
                  {mode !== 'observe' && (
                    <Action
                      route="POST /connectors/{id}/reconciliation/discrepancies/{discrepancy_id}/fix"
                      path={{ id, discrepancy_id: row.id }}
                      label="Fix"
                      look="row"
                      danger={!row.should_be_enabled}
                      says={
                        row.should_be_enabled
                          ? 'The account is made as Tenure wants it.'
                          : `${row.account_name ?? 'The account'} is disabled, and loses what Tenure manages.`
                      }
                    />
                  )}
                  <Action
                    route="POST /connectors/{id}/reconciliation/discrepancies/{discrepancy_id}/ignore"
                    path={{ id, discrepancy_id: row.id }}
                    label="Ignore"
                    look="row"
                  />
                </>
              ),
          }}
        />
      </Section>
      <Section title="Runs">
        <Listing
          route="GET /connectors/{id}/reconciliation/runs"
          path={path}
          size={10}
          every={3000}
          cells={OPERATION_CELLS}
          empty="It has not been reconciled yet."
        />
      </Section>
    </>
  );
}
