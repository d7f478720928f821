import { Box } from '@mantine/core';
import type { ReactNode } from 'react';
import { useApi } from '../api/queries';
import { ApiForm } from '../forms/api-form';
import { ChoiceFilter } from '../parts/filters';
import { Loaded, Page, Section, Views } from '../parts/page';
import { Requests } from '../self-service/requests';
import { Campaigns, Exclusions } from './campaigns';
import { Mining } from './mining';
import { Risks } from './risk';

function Rules(): ReactNode {
  return (
    <Section title="Workflows and reviews">
      <Loaded query={useApi('GET /governance/settings')}>
        {(settings) => (
          <Box maw={640}>
            <ApiForm route="PATCH /governance/settings" label="Save" initial={settings} />
          </Box>
        )}
      </Loaded>
    </Section>
  );
}

export function GovernancePage(): ReactNode {
  return (
    <Page title="Governance" about="Access between joining and leaving">
      <Views
        views={{
          requests: (
            <Section title="Access requests">
              <ChoiceFilter name="status" choices={['pending', 'approved', 'rejected', 'cancelled', 'expired']} />
              <Requests empty="There are no such requests." />
            </Section>
          ),
          campaigns: <Campaigns micro={false} />,
          micro_certifications: <Campaigns micro />,
          exclusions: <Exclusions />,
          risk: <Risks />,
          mining: <Mining />,
          rules: <Rules />,
        }}
      />
    </Page>
  );
}
