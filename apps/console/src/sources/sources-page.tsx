import { Code } from '@mantine/core';
import type { ReactNode } from 'react';
import { KEY_CELLS, MAKER_CELLS, REVOKING } from '../account/account-page';
import { useMay } from '../api/me';
import { useApi } from '../api/queries';
import { Action } from '../forms/action';
import { OPERATION_CELLS } from '../lifecycle/operations';
import { ShownOnce } from '../parts/details';
import { Listing } from '../parts/listing';
import { Page, Section, To, Views } from '../parts/page';
import { Time } from '../parts/time';
import { RotateScimToken } from '../people/secret-step';
import { DirectoriesView } from './directories';
import { ImportView } from './import-view';
import { WaitingBatchesView } from './waiting-batches';

function ScimView(): ReactNode {
  const mapping = useApi('GET /admin/scim/mapping').data;
  const actions = (
    <>
      {mapping?.operation_id && (
        <To to={`/lifecycle/operations/${mapping.operation_id}`}>An edit of the mapping waits for the brake</To>
      )}
      {mapping && <Action route="PUT /admin/scim/mapping" label="Edit the mapping" initial={mapping} />}
      <Action route="POST /admin/scim/tokens" label="New token" result={({ token }) => <ShownOnce secret={token} />} />
    </>
  );
  return (
    <Section
      title="SCIM tokens"
      about={
        <>
          Give your identity provider <Code>{new URL('scim/v2', location.href).href}</Code> and a token.
        </>
      }
      actions={actions}
    >
      <Listing
        route="GET /admin/scim/tokens"
        empty="No identity provider has a token."
        cells={{
          ...KEY_CELLS,
          ...MAKER_CELLS,
          Actions: ({ id, revoked_at }) =>
            !revoked_at && (
              <>
                <RotateScimToken id={id} />
                <Action route="DELETE /admin/scim/tokens/{id}" path={{ id }} {...REVOKING} />
              </>
            ),
        }}
      />
    </Section>
  );
}

function DeadLettersView(): ReactNode {
  return (
    <Section title="Dead letters" about="HR events that could not be used. They are kept for 14 days.">
      <Listing
        route="GET /hr-events/dead-letters"
        empty="Every event could be used."
        cells={{
          Came: ({ created_at }) => <Time at={created_at} />,
          Problem: ({ reason }) => reason,
          Event: ({ value }) => <Code block>{value.slice(0, 300)}</Code>,
          Actions: ({ id, value }) => (
            <>
              <Action
                route="POST /hr-events/dead-letters/{id}/replay"
                path={{ id }}
                label="Replay"
                look="row"
                initial={{ value }}
              />
              <Action
                route="DELETE /hr-events/dead-letters/{id}"
                path={{ id }}
                label="Discard"
                look="row"
                danger
                says="It is never applied. If it was a leaver, they keep their access."
              />
            </>
          ),
        }}
      />
    </Section>
  );
}

export function SourcesPage(): ReactNode {
  const history = (
    <Section title="Earlier imports">
      <Listing
        route="GET /operations"
        query={{ kind: 'import' }}
        size={10}
        cells={OPERATION_CELLS}
        empty="No file has been imported."
      />
    </Section>
  );
  const mayImport = useMay()('POST /imports');
  return (
    <Page title="Sources" about="Where people come from">
      <Views
        views={{
          files: (
            <>
              {mayImport && <ImportView />}
              {history}
            </>
          ),
          directories: <DirectoriesView />,
          scim: <ScimView />,
          dead_letters: <DeadLettersView />,
          waiting_batches: <WaitingBatchesView />,
        }}
      />
    </Page>
  );
}
