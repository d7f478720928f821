import type { ReactNode } from 'react';
import { KEY_CELLS, MAKER_CELLS } from '../account/account-page';
import { useApi } from '../api/queries';
import { Action } from '../forms/action';
import { Assessments, RiskView } from '../governance/risk';
import { ShownOnce } from '../parts/details';
import { Listing } from '../parts/listing';
import { Name } from '../parts/name';
import { Facts, Loaded, Page, Panel, Section, To } from '../parts/page';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { usePathId } from '../parts/use-id';
import { textOf, words } from '../parts/words';
import { AccessView } from '../people/access-view';
import { useStateChoice } from '../people/state-actions';
import { DELETING } from './catalogue-page';

export function Machines(): ReactNode {
  return (
    <>
      <Section
        title="Service accounts and agents"
        actions={<Action route="POST /nhi" label="Add one" title="Add a machine identity" />}
      >
        <Listing
          route="GET /nhi"
          empty="There are none yet."
          cells={{
            Name: ({ id, name }) => <To to={`/catalogue/machines/${id}`}>{name}</To>,
            Type: ({ type }) => words(type),
            Owner: ({ owner_id }) => <Name id={owner_id} />,
            Risk: ({ risk_level }) => <Status is={risk_level} />,
            'Last used': ({ last_used_at }) => (last_used_at ? <Time at={last_used_at} /> : 'Never'),
            State: ({ state }) => <Status is={state} />,
          }}
        />
      </Section>
      <Section
        title="Tools"
        about="What agents can be allowed to call"
        actions={<Action route="POST /nhi/tools" label="Add a tool" />}
      >
        <Listing
          route="GET /nhi/tools"
          empty="There are no tools yet."
          cells={{
            Name: ({ name }) => name,
            Risk: ({ risk_level }) => <Status is={risk_level} />,
            Actions: (row) => (
              <>
                <Action route="PATCH /nhi/tools/{id}" path={{ id: row.id }} label="Edit" look="row" initial={row} />
                <Action route="DELETE /nhi/tools/{id}" path={{ id: row.id }} look="row" {...DELETING} />
              </>
            ),
          }}
        />
      </Section>
    </>
  );
}

function ToolGrants({ id }: { id: string }): ReactNode {
  const grant = (
    <Action
      route="POST /nhi/{id}/tools/{tool_id}"
      label="Grant a tool"
      fields={['tool_id', 'expires_at']}
      refine={() => ({ tool_id: { type: 'string', format: 'uuid' } })}
      ready={({ tool_id }) => tool_id !== undefined}
      request={({ tool_id, ...body }) => ({ path: { id, tool_id: textOf(tool_id) }, body })}
    />
  );
  return (
    <Section title="Tools" actions={grant}>
      <Listing
        route="GET /nhi/{id}/tools"
        path={{ id }}
        empty="It may call no tool."
        cells={{
          Tool: ({ tool_name }) => tool_name,
          Expires: ({ expires_at }) => <Time at={expires_at} />,
          Actions: ({ tool_id }) => (
            <Action
              route="DELETE /nhi/{id}/tools/{tool_id}"
              path={{ id, tool_id }}
              label="Remove"
              look="row"
              danger
              says="It may no longer call this tool."
            />
          ),
        }}
      />
    </Section>
  );
}

export function MachinePage(): ReactNode {
  const path = usePathId();
  const query = useApi('GET /nhi/{id}', { path });
  const stateChoice = useStateChoice(query.data?.state ?? null);
  return (
    <Loaded query={query}>
      {(machine) => (
        <Page
          title={machine.name}
          about={<Status is={machine.state} />}
          actions={
            <>
              <Action route="PATCH /nhi/{id}" path={path} label="Edit" initial={machine} />
              <Action
                route="POST /nhi/{id}/transitions"
                path={path}
                label="Change state"
                fields={['target_state', 'reason']}
                {...stateChoice}
              />
            </>
          }
        >
          <Panel>
            <Facts
              facts={[
                ['Type', words(machine.type)],
                ['Owner', <Name id={machine.owner_id} />],
                ['Backup owner', machine.backup_owner_id && <Name id={machine.backup_owner_id} />],
                ['Risk', <Status is={machine.risk_level} />],
                ['Expires', machine.expires_at && <Time at={machine.expires_at} />],
                ['Description', machine.description],
              ]}
            />
          </Panel>
          <AccessView {...path} type="nhi" mayGrant />
          {machine.type === 'agent' && <ToolGrants {...path} />}
          <RiskView {...path} />
          {machine.type === 'agent' && <Assessments {...path} />}
          <Section
            title="Credentials"
            actions={
              <Action
                route="POST /nhi/{id}/credentials/rotate"
                path={path}
                label="Rotate"
                says="A new one is issued, and the earlier ones end after the overlap."
                result={({ api_key }) => <ShownOnce secret={api_key} />}
              />
            }
          >
            <Listing
              route="GET /nhi/{id}/credentials"
              path={path}
              empty="It has no credential."
              cells={{ ...KEY_CELLS, ...MAKER_CELLS }}
            />
          </Section>
        </Page>
      )}
    </Loaded>
  );
}
