import { Badge } from '@mantine/core';
import type { ReactNode } from 'react';
import { words } from './words';

const COLOURS = {
  teal: 'active verified completed applied joiner provision executed done sent healthy approved certified confirmed resolved low pass yours linked',
  yellow:
    'held suspended paused unconfirmed failing waiting in_progress schedule_revoke medium open warn suggested withheld out_of_reach',
  red: 'failed parked needs_attention leaver revoke revoked rejected critical high down fail',
  blue: 'running pending mover scheduled fixing launching closing enabled present_mode',
};

export function Status({ is }: { is: string | null | undefined }): ReactNode {
  const [colour = 'gray'] = Object.entries(COLOURS).find(([, names]) => names.split(' ').includes(is ?? '')) ?? [];
  return is ? (
    <Badge color={colour} className="status">
      {words(is)}
    </Badge>
  ) : null;
}
