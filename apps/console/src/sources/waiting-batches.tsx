import { Code } from '@mantine/core';
import type { ReactNode } from 'react';
import { Action } from '../forms/action';
import { Listing } from '../parts/listing';
import { Section } from '../parts/page';
import { Time } from '../parts/time';
import { words } from '../parts/words';

const PROBLEMS = { too_large: 'It is too large to unpack.', corrupt: 'It is corrupt.' };

export function WaitingBatchesView(): ReactNode {
  return (
    <Section
      title="Waiting batches"
      about="Batches on your Kafka topics that cannot be read. The records behind one wait until you skip it."
    >
      <Listing
        route="GET /waiting-batches"
        empty="No batch is waiting."
        cells={{
          Found: ({ created_at }) => <Time at={created_at} />,
          Topic: ({ topic }) => <Code>{topic}</Code>,
          Partition: ({ partition }) => partition,
          Offsets: ({ first_offset, last_offset }) => `${first_offset} to ${last_offset}`,
          Problem: ({ reason }) => PROBLEMS[reason],
          Status: ({ status }) => words(status),
          Actions: ({ id, status }) =>
            status === 'waiting' && (
              <Action
                route="POST /waiting-batches/{id}/skip"
                path={{ id }}
                label="Skip"
                look="row"
                danger
                says="None of its records is applied. Any leaver among them keeps their access until you send that event again."
              />
            ),
        }}
      />
    </Section>
  );
}
