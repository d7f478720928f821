import { Alert, Group, Text } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { useApi } from '../api/queries';
import type { Answer } from '../api/route-types';
import { Action } from '../forms/action';
import { Picker } from '../forms/picker';
import { Details } from '../parts/details';
import { TimeFilter, useFilters } from '../parts/filters';
import { Rows } from '../parts/listing';
import { By, Name, Names } from '../parts/name';
import { Facts, Loaded, Panel, Section } from '../parts/page';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { words } from '../parts/words';

type Held = Answer<'GET /governance/users/{id}/effective-access'>['entitlements'][number];

const GIVERS: Record<string, string | undefined> = {
  birthright: 'Policy',
  manual: 'By hand',
  adopted: 'Adopted from the target',
};

export function Sources({ sources }: { sources: { type: string; name: string | null }[] }): ReactNode {
  return sources.map(({ type, name }) => [GIVERS[type] ?? words(type), name].filter(Boolean).join(': ')).join('; ');
}

function Why({ id, entitlement_id }: { id: string; entitlement_id: string }): ReactNode {
  return (
    <Loaded
      query={useApi('GET /governance/users/{id}/entitlements/{entitlement_id}/why', { path: { id, entitlement_id } })}
    >
      {({ sources, reasons }) => (
        <>
          {sources.map(({ id: source, paths, since, lapses_at, granted_by, still_given }) => (
            <Panel key={source}>
              {paths.map((steps, index) => (
                <Text key={index} fw={600} size="sm">
                  {steps
                    .map(({ type, name }) => [GIVERS[type] ?? words(type), name].filter(Boolean).join(' '))
                    .join(' → ')}
                </Text>
              ))}
              <Facts
                facts={[
                  ['Since', <Time at={since} />],
                  [
                    'On',
                    granted_by && (
                      <>
                        {words(granted_by.event_type)}, by <By actor={granted_by.actor} />
                      </>
                    ),
                  ],
                  [still_given ? 'Expires' : 'No longer given; ends', lapses_at && <Time at={lapses_at} />],
                ]}
              />
            </Panel>
          ))}
          {reasons.map(({ message }) => (
            <Alert key={message} color="yellow">
              {message}
            </Alert>
          ))}
        </>
      )}
    </Loaded>
  );
}

function WhyNot({ id }: { id: string }): ReactNode {
  const [ids, setIds] = useState<string[]>([]);
  return (
    <>
      <Picker kind="entitlement" label="Entitlement" value={ids} onChange={setIds} />
      {ids[0] !== undefined && <Why id={id} entitlement_id={ids[0]} />}
    </>
  );
}

export function AccessView({ id, type, mayGrant }: { id: string; type: 'user' | 'nhi'; mayGrant: boolean }): ReactNode {
  const { at } = useFilters();
  const access = useApi('GET /governance/users/{id}/effective-access', { path: { id }, query: { at } });
  const buttons = ({ entitlement_id, entitlement_name, sources }: Held): ReactNode =>
    !at && (
      <>
        {sources
          .filter((source) => ['manual', 'request', 'adopted'].includes(source.type))
          .map((source) => (
            <Action
              key={source.id}
              route="DELETE /governance/assignments/{id}"
              path={{ id: source.id }}
              label="Remove"
              look="row"
              danger
              says={
                sources.length > 1
                  ? `They keep ${entitlement_name} through its other sources.`
                  : `They lose ${entitlement_name} at once.`
              }
            />
          ))}
        <Details label="Why?" title={`Why ${entitlement_name}?`}>
          <Why id={id} entitlement_id={entitlement_id} />
        </Details>
      </>
    );
  const actions = (
    <>
      <Details label="Why not…" title="Why do they lack it?">
        <WhyNot id={id} />
      </Details>
      {mayGrant && (
        <Action
          route="POST /governance/assignments"
          label="Grant access"
          fixed={{ target_type: type, target_id: id }}
        />
      )}
    </>
  );
  return (
    <Section title="Access" actions={actions}>
      <Group>
        <TimeFilter name="at" label="As of" />
      </Group>
      <Loaded query={access}>
        {({ entitlements, memberships }) => (
          <>
            <Rows
              rows={entitlements}
              empty={at ? 'They had no access then.' : 'They have no access.'}
              cells={{
                Entitlement: (held) => <Name id={held.entitlement_id} />,
                From: ({ sources }) => <Sources sources={sources} />,
                Status: ({ status }) => <Status is={status} />,
                Ends: ({ revoke_at }) => <Time at={revoke_at} />,
                Actions: buttons,
              }}
            />
            {memberships.length > 0 && (
              <Facts
                facts={[['Groups, roles and tools', <Names ids={memberships.map((each) => each.id)} most={50} />]]}
              />
            )}
          </>
        )}
      </Loaded>
    </Section>
  );
}
