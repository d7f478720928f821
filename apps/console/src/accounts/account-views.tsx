import { Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { useMay } from '../api/me';
import { useApi } from '../api/queries';
import type { Connector, Place } from '../api/route-types';
import { ChoiceFilter, SearchFilter, useFilters } from '../parts/filters';
import { Listing, Rows, type Cells } from '../parts/listing';
import { Name } from '../parts/name';
import { Aside, Loaded, Panel, Section } from '../parts/page';
import { SelectionBar, SelectRow, useSelection } from '../parts/selection';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { AccountActions, BulkAccountActions } from './account-actions';
import { AccountName, AccountState, Candidates, groupsOf, Whose, WhyLinked } from './account-cells';
import { nameOfAccount, type Account } from './account-words';

const STATES: Record<string, Place<'GET /accounts'>['query']> = {
  enabled: { enabled: true },
  disabled: { enabled: false },
  gone: { gone: true },
  out_of_reach: { lost: true },
};

const SEEN: Cells<Account> = {
  Account: (account) => <AccountName account={account} />,
  State: (account) => <AccountState account={account} />,
  Groups: groupsOf,
};

function AccountList({
  query,
  cells,
  empty,
}: Place<'GET /accounts'> & { cells: Cells<Account>; empty: string }): ReactNode {
  const selection = useSelection();
  const mayDecide = useMay()('POST /accounts/bulk');
  // Only what is in view is acted on, so that a decision is never about an account that has changed out of sight.
  const bar = (rows: Account[]): ReactNode => {
    const chosen = rows.filter(({ id }) => selection.ids.includes(id));
    return (
      <SelectionBar selection={{ ...selection, ids: chosen.map(({ id }) => id) }} rows={rows}>
        <BulkAccountActions accounts={chosen} onDone={selection.clear} />
      </SelectionBar>
    );
  };
  return (
    <Listing<'GET /accounts'>
      route="GET /accounts"
      query={query}
      size={50}
      every={5000}
      empty={empty}
      above={mayDecide ? bar : undefined}
      cells={{
        ...(mayDecide && {
          Select: (account: Account) => (
            <SelectRow selection={selection} id={account.id} name={nameOfAccount(account)} />
          ),
        }),
        ...SEEN,
        ...cells,
        Actions: (account) => <AccountActions account={account} />,
      }}
    />
  );
}

function emptyAt({ lists_accounts, listed_at }: Connector, otherwise: string): string {
  return lists_accounts && listed_at === null ? 'The target has not been read whole yet.' : otherwise;
}

export function AccountsView({ connector }: { connector: Connector }): ReactNode {
  const { q, match, state = '' } = useFilters();
  return (
    <>
      <Group gap="xs">
        <SearchFilter label="Login, email or employee number" />
        <ChoiceFilter name="match" choices={['linked', 'suggested', 'unmatched', 'ignored']} />
        <ChoiceFilter name="state" choices={Object.keys(STATES)} />
      </Group>
      <Panel>
        <AccountList
          query={{ connector_id: connector.id, q, match, ...STATES[state] }}
          empty={emptyAt(connector, 'No such account is known.')}
          cells={{ Match: (account) => <Status is={account.match} />, Whose: (account) => <Whose account={account} /> }}
        />
      </Panel>
    </>
  );
}

export function DoubtsView({ connector }: { connector: Connector }): ReactNode {
  return (
    <Section
      title="Whose are these?"
      about="Until you decide, Tenure writes nothing to these accounts, and makes no other for the people named."
    >
      <AccountList
        query={{ connector_id: connector.id, match: 'suggested' }}
        empty={emptyAt(connector, 'No account is in doubt.')}
        cells={{ 'May belong to': (account) => <Candidates account={account} /> }}
      />
    </Section>
  );
}

/** With those that Tenure can reach no longer, since they may still work. */
export function AccountsOfPerson({ id }: { id: string }): ReactNode {
  const query = { user_id: id, limit: 1000 };
  const inReach = useApi('GET /accounts', { query, every: 5000 });
  const outOfReach = useApi('GET /accounts', { query: { ...query, lost: true } });
  const cells: Cells<Account> = {
    Target: (account) => (
      <>
        {account.lost ? account.connector_name : <Name id={account.connector_id} />}
        <Aside>
          <WhyLinked account={account} />
          {!account.primary && '. It is not their primary account there.'}
        </Aside>
      </>
    ),
    ...SEEN,
    'Last seen': ({ observed_at }) => <Time at={observed_at} />,
    Actions: (account) => <AccountActions account={account} />,
  };
  return (
    <Section title="Accounts" about="As each target last showed them">
      <Loaded query={inReach}>
        {({ items }) => (
          <Loaded query={outOfReach}>
            {(lost) => (
              <Rows rows={[...items, ...lost.items]} cells={cells} empty="No account at a target is linked to them." />
            )}
          </Loaded>
        )}
      </Loaded>
    </Section>
  );
}
