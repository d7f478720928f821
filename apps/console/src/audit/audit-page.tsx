import { Alert, Button, Code, Group } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { call } from '../api/client';
import { useApi } from '../api/queries';
import type { Place } from '../api/route-types';
import { Action } from '../forms/action';
import { Details, Download } from '../parts/details';
import { SearchFilter, TimeFilter, useFilters } from '../parts/filters';
import { Listing, Rows } from '../parts/listing';
import { By, Name } from '../parts/name';
import { Loaded, Page, Panel, Section, Trouble, Views } from '../parts/page';
import { Time } from '../parts/time';
import { counted, words } from '../parts/words';
import { RotateSinkSecret } from '../people/secret-step';

export function AuditEntries({ query }: Place<'GET /audit'>): ReactNode {
  return (
    <Listing<'GET /audit'>
      route="GET /audit"
      query={query}
      empty="Nothing matches."
      cells={{
        When: ({ at }) => <Time at={at} />,
        What: ({ action }) => words(action),
        ...(!query?.subject_id && {
          About: ({ subject_id, subject_name }) => <Name id={subject_id} otherwise={subject_name ?? ''} />,
        }),
        By: ({ actor }) => <By actor={actor} />,
        Why: ({ reason }) => reason,
        Actions: ({ sequence, details }) =>
          Object.keys(details).length > 0 && (
            <Details label="Record" title={`Entry ${sequence}`}>
              <Code block>{JSON.stringify(details, null, 2)}</Code>
            </Details>
          ),
      }}
    />
  );
}

function Log(): ReactNode {
  const { action, from, to } = useFilters();
  const query = { action, from, to };
  return (
    <>
      <Group align="flex-end" gap="xs">
        <SearchFilter name="action" label="Action, such as identity.left" />
        <TimeFilter name="from" label="From" />
        <TimeFilter name="to" label="To" />
        <Download route="GET /audit" query={{ ...query, format: 'csv' }} name="audit.csv" label="CSV" />
        <Download route="GET /audit" query={{ ...query, format: 'jsonl' }} name="audit.jsonl" label="JSON Lines" />
      </Group>
      <Panel>
        <AuditEntries query={query} />
      </Panel>
    </>
  );
}

function Evidence(): ReactNode {
  const { from, to } = useFilters();
  const { mutate, data, error, isPending } = useMutation({ mutationFn: () => call('GET /audit/verify') });
  return (
    <>
      <Section
        title="Verification"
        about="Checks every event against its chain and the signed checkpoints"
        actions={
          <Button loading={isPending} onClick={() => mutate()}>
            Verify now
          </Button>
        }
      >
        <Trouble error={error} />
        {data && (
          <Alert color={data.valid ? 'teal' : 'red'}>
            {data.valid ? (
              `All ${counted(data.events, 'event')} are intact.`
            ) : (
              <>
                {data.first_invalid?.reason} <Name id={data.first_invalid?.stream_id} otherwise="" />
              </>
            )}
          </Alert>
        )}
      </Section>
      <Section
        title="Evidence for a period"
        about="Its leavers, each step of their removal, and the log. A person's own is on their page."
      >
        <Group align="flex-end" gap="xs">
          <TimeFilter name="from" label="From" />
          <TimeFilter name="to" label="To" />
          <Download
            route="GET /audit/evidence"
            query={{ from, to, format: 'html' }}
            name="evidence.html"
            label="Report"
          />
          <Download route="GET /audit/evidence" query={{ from, to }} name="evidence.json" label="Signed JSON" />
        </Group>
        <Loaded query={useApi('GET /reports/leavers', { query: { from, to } })}>
          {({ items }) => (
            <Rows
              rows={items}
              empty="Nobody left in this period."
              cells={{
                'Reason for leaving': ({ reason_category }) => words(reason_category),
                Leavers: ({ count }) => count,
              }}
            />
          )}
        </Loaded>
      </Section>
    </>
  );
}

function Sinks(): ReactNode {
  return (
    <Section
      title="Copies to a SIEM"
      actions={
        <Action
          route="POST /audit/sinks"
          label="Add one"
          title="Copy the log to a SIEM"
          fields={['name', 'type', 'url', 'secret']}
        />
      }
    >
      <Listing
        route="GET /audit/sinks"
        every={5000}
        empty="The log is copied nowhere."
        cells={{
          Name: ({ name }) => name,
          Type: ({ type }) => words(type),
          'Entries sent': ({ sequence }) => sequence,
          Problem: ({ last_error }) => last_error,
          Actions: ({ id, type }) => (
            <>
              {type !== 'syslog' && <RotateSinkSecret id={id} />}
              <Action
                route="DELETE /audit/sinks/{id}"
                path={{ id }}
                label="Delete"
                look="row"
                danger
                says="Nothing more is sent there."
              />
            </>
          ),
        }}
      />
    </Section>
  );
}

export function AuditPage(): ReactNode {
  return (
    <Page title="Audit" about="What was done, by whom and why">
      <Views views={{ log: <Log />, evidence: <Evidence />, exports: <Sinks /> }} />
    </Page>
  );
}
