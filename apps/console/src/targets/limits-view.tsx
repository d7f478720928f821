import { List } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Connector } from '../api/route-types';
import { Empty, Section } from '../parts/page';

export function LimitsView({
  connector: { limits, has_accounts, lists_accounts },
}: {
  connector: Connector;
}): ReactNode {
  const all = [
    ...(has_accounts ? [] : ['It cannot read accounts, so one that was made by hand is never seen.']),
    ...(has_accounts && !lists_accounts
      ? ['It cannot list accounts, so it knows only those that a search has found.']
      : []),
    ...limits,
  ];
  return (
    <Section title="What this connector cannot see or do" about="A verified offboarding says nothing of these.">
      {all.length === 0 ? (
        <Empty>It declares no limit.</Empty>
      ) : (
        <List size="sm" spacing="xs">
          {all.map((limit) => (
            <List.Item key={limit}>{limit}</List.Item>
          ))}
        </List>
      )}
    </Section>
  );
}
