import { Checkbox, Group, Text } from '@mantine/core';
import { useState, type ReactNode } from 'react';
import { useMay } from '../api/me';
import type { Item, Place } from '../api/route-types';
import { Action } from '../forms/action';
import { Listing, type Cells } from '../parts/listing';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { counted, inApplication } from '../parts/words';
import { Sources } from '../people/access-view';

type Review = Item<'GET /governance/certification-items'>;

function Decide({ items, look, onDone }: { items: Review[]; look: 'row' | 'plain'; onDone?: () => void }): ReactNode {
  const [only] = items;
  const what =
    items.length === 1 && only
      ? `${only.entitlement_name} from ${only.user_name}`
      : counted(items.length, 'entitlement');
  const item_ids = items.map(({ id }) => id);
  const common = { route: 'POST /governance/certification-items/decide', look, onDone } as const;
  const suffix = look === 'row' ? '' : ` ${items.length}`;
  return (
    <>
      <Action
        {...common}
        label={`Certify${suffix}`}
        fixed={{ item_ids, decision: 'certify' }}
        fields={look === 'row' ? [] : ['comment']}
      />
      <Action
        {...common}
        label={`Revoke${suffix}`}
        danger
        fixed={{ item_ids, decision: 'revoke' }}
        says={`This takes ${what} at once. No policy, role or group gives it back.`}
      />
    </>
  );
}

function amongPeers({ peers, peers_holding }: Review): string {
  return peers === 0 ? 'No peers' : `${Math.round((100 * peers_holding) / peers)}% of ${peers.toLocaleString()}`;
}

export function Reviews({ query, empty }: Place<'GET /governance/certification-items'> & { empty: string }): ReactNode {
  const [chosen, setChosen] = useState<Review[]>([]);
  const manages = useMay()('POST /governance/certification-items/reassign');
  const isOpen = (item: Review): boolean => item.may_decide || (manages && item.status === 'pending');
  const clear = (): void => setChosen([]);
  const above = (rows: Review[]): ReactNode =>
    rows.some(isOpen) && (
      <Group gap="xs" mih={36}>
        <Checkbox
          label="Select this page"
          checked={rows.filter(isOpen).every(({ id }) => chosen.some((item) => item.id === id))}
          onChange={({ target }) => setChosen(target.checked ? rows.filter(isOpen) : [])}
        />
        {chosen.length > 0 && chosen.every((item) => item.may_decide) && (
          <Decide items={chosen} look="plain" onDone={clear} />
        )}
        {chosen.length > 0 && (
          <Action
            route="POST /governance/certification-items/reassign"
            label="Reassign"
            fixed={{ item_ids: chosen.map(({ id }) => id) }}
            onDone={clear}
          />
        )}
      </Group>
    );
  const context: Cells<Review> = query?.view
    ? {
        Due: ({ deadline, campaign_name }) => (
          <>
            <Time at={deadline} />
            <Text size="xs" c="dimmed">
              {campaign_name}
            </Text>
          </>
        ),
      }
    : {
        Reviewer: (item) => item.decided_by_name ?? item.reviewer_name ?? 'The admins',
        Status: ({ status, removal, comment }) => (
          <Group gap={4} wrap="nowrap" title={comment ?? ''}>
            <Status is={status} />
            <Status is={removal} />
          </Group>
        ),
      };
  return (
    <Listing
      route="GET /governance/certification-items"
      query={query}
      size={50}
      every={query?.view ? undefined : 3000}
      empty={empty}
      above={above}
      cells={{
        Select: (item) =>
          isOpen(item) && (
            <Checkbox
              aria-label={`Select ${item.entitlement_name} of ${item.user_name}`}
              checked={chosen.some(({ id }) => id === item.id)}
              onChange={({ target }) =>
                setChosen([...chosen.filter(({ id }) => id !== item.id), ...(target.checked ? [item] : [])])
              }
            />
          ),
        Who: ({ user_name }) => user_name,
        Entitlement: (item) => inApplication(item.entitlement_name, item.application_name),
        Risk: ({ risk_level }) => <Status is={risk_level} />,
        From: ({ sources }) => <Sources sources={sources} />,
        'Last used': ({ last_used_at }) => (last_used_at ? <Time at={last_used_at} /> : 'Not reported'),
        'Among peers': amongPeers,
        ...context,
        Actions: (item) => item.may_decide && <Decide items={[item]} look="row" onDone={clear} />,
      }}
    />
  );
}
