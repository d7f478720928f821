import { Alert } from '@mantine/core';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { accountAddress } from '../accounts/account-words';
import { useApi } from '../api/queries';
import type { Answer, Connector } from '../api/route-types';
import { Action } from '../forms/action';
import { OPERATION_CELLS } from '../lifecycle/operations';
import { Rows } from '../parts/listing';
import { Name } from '../parts/name';
import { Aside, Columns, Facts, Loaded, Panel, Section, To } from '../parts/page';
import { Time } from '../parts/time';
import { counted, words } from '../parts/words';

type Part = Answer<'GET /connectors/{id}/report'>['unowned'];

function Lines({ id, part: { items, total }, empty }: { id: string; part: Part; empty: string }): ReactNode {
  return (
    <>
      <Rows<Part['items'][number]>
        rows={items}
        empty={empty}
        cells={{
          Account: ({ account_name }) => <To to={accountAddress(id, account_name)}>{account_name ?? 'No name'}</To>,
          ...(items.some(({ user_id }) => user_id !== null) && { Person: ({ user_id }) => <Name id={user_id} /> }),
          Groups: ({ groups }) => groups.join(', '),
        }}
      />
      <Aside>{total > items.length && `These are the first ${items.length} of ${total.toLocaleString()}.`}</Aside>
    </>
  );
}

function Adopt({ connector: { id, doubts } }: { connector: Connector }): ReactNode {
  const navigate = useNavigate();
  const says = [
    "The target's groups become entitlements, and each membership that no rule explains becomes adopted access, which reviews, SoD rules and risk scores then see.",
    'Nobody who is active gains or loses anything at the target, and you can undo it. Past Observe, leavers are removed from those groups.',
    doubts > 0 && `${counted(doubts, 'account is', 'accounts are')} in doubt, and nothing is adopted from those.`,
  ];
  return (
    <Action
      route="POST /connectors/{id}/adopt"
      path={{ id }}
      label="Adopt"
      says={says.filter(Boolean).join(' ')}
      onDone={(operation) => void navigate(`/lifecycle/operations/${operation.id}`)}
    />
  );
}

function Adoptions({ id }: { id: string }): ReactNode {
  const all = useApi('GET /operations', { query: { kind: 'adoption', limit: 1000 } }).data?.items ?? [];
  const own = all.filter(({ input }) => input.connector_id === id);
  return (
    own.length > 0 && (
      <Section title="Adoptions" about="Open one to undo it.">
        <Rows rows={own} cells={OPERATION_CELLS} empty="" />
      </Section>
    )
  );
}

/** What an admin wants to know first of a target that has a history. */
export function ReportView({ connector }: { connector: Connector }): ReactNode {
  const { id, lists_accounts, application_id } = connector;
  return (
    <Loaded query={useApi('GET /connectors/{id}/report', { path: { id } })}>
      {({ accounts, leavers_enabled, unowned, unexplained, listed_at }) => (
        <>
          <Panel>
            <Facts
              facts={[
                ...Object.entries(accounts).map(([match, count]): [string, ReactNode] => [
                  words(match),
                  <To to={`/targets/${id}?view=accounts&match=${match}`}>{counted(count, 'account')}</To>,
                ]),
                ['As the target was on', listed_at && <Time at={listed_at} />],
              ]}
            />
            {!lists_accounts && (
              <Alert color="yellow">
                This connector cannot list accounts, so the report has only those that it has come across.
              </Alert>
            )}
            {accounts.suggested > 0 && (
              <Alert color="yellow" role="status">
                The lists below leave out {counted(accounts.suggested, 'account')} in doubt, and a leaver's may be among
                them. <To to={`/targets/${id}?view=doubts`}>Decide whose they are</To>
              </Alert>
            )}
          </Panel>
          <Columns>
            <Section title="Leavers who are still enabled" about={counted(leavers_enabled.total, 'account')}>
              <Lines id={id} part={leavers_enabled} empty="No enabled account is linked to a leaver." />
            </Section>
            <Section title="Accounts that are nobody's" about={counted(unowned.total, 'enabled account')}>
              <Lines id={id} part={unowned} empty="No enabled account is unmatched." />
            </Section>
          </Columns>
          <Section
            title="Who holds what no rule explains"
            about={counted(unexplained.total, 'account')}
            actions={lists_accounts && application_id !== null && <Adopt connector={connector} />}
          >
            <Lines id={id} part={unexplained} empty="No known membership of a linked account is unexplained." />
          </Section>
          <Adoptions id={id} />
        </>
      )}
    </Loaded>
  );
}
