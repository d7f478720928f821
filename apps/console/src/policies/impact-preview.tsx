import { Alert, SimpleGrid, Stack, Text } from '@mantine/core';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import type { Answer } from '../api/route-types';
import { Rows } from '../parts/listing';
import { Name, Names } from '../parts/name';
import { Facts, Loaded } from '../parts/page';
import { counted } from '../parts/words';

type Impact = Answer<'POST /governance/birthright-policies/impact'>;

const SHOWN = 8;

function Breakdown({ by, sides }: { by: string; sides: Impact['breakdown']['department'] }): ReactNode {
  return (
    <div>
      <Rows
        rows={sides.slice(0, SHOWN)}
        empty=""
        cells={{
          [by]: ({ value }) => value,
          Gain: ({ gaining }) => gaining.toLocaleString(),
          Lose: ({ losing }) => losing.toLocaleString(),
        }}
      />
      {sides.length > SHOWN && (
        <Text size="xs" c="dimmed">
          and {sides.length - SHOWN} more
        </Text>
      )}
    </div>
  );
}

export function ImpactPreview({ impact }: { impact: UseQueryResult<Impact> }): ReactNode {
  return (
    <Loaded query={impact}>
      {({ users_gaining, users_losing, total_affected, breakdown, examples, sod_conflicts }) => (
        <Stack gap="sm" opacity={impact.isPlaceholderData ? 0.6 : 1}>
          <Text fw={600} role="status">
            {counted(users_gaining, 'person gains', 'people gain')} access, and {counted(users_losing, 'loses', 'lose')}{' '}
            some.
          </Text>
          {total_affected > 0 && (
            <SimpleGrid cols={{ base: 1, sm: 2 }}>
              <Breakdown by="Department" sides={breakdown.department} />
              <Breakdown by="Location" sides={breakdown.location} />
            </SimpleGrid>
          )}
          <Facts
            facts={[
              ['Among those who gain', users_gaining > 0 && <Names ids={examples.gaining} most={10} />],
              ['Among those who lose', users_losing > 0 && <Names ids={examples.losing} most={10} />],
            ]}
          />
          {sod_conflicts.map((conflict) => (
            <Alert key={conflict.rule_id + conflict.entitlement_id} color="yellow">
              The rule <Name id={conflict.rule_id} /> would withhold <Name id={conflict.entitlement_id} /> from{' '}
              {counted(conflict.count, 'person', 'people')}.
            </Alert>
          ))}
        </Stack>
      )}
    </Loaded>
  );
}
