import { Group, Progress } from '@mantine/core';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { useApi } from '../api/queries';
import type { Item } from '../api/route-types';
import { Action } from '../forms/action';
import { Download } from '../parts/details';
import { ChoiceFilter, useFilters } from '../parts/filters';
import { Listing } from '../parts/listing';
import { By, Name } from '../parts/name';
import { Facts, Loaded, Page, Panel, Section, To } from '../parts/page';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { usePathId } from '../parts/use-id';
import { counted, words } from '../parts/words';
import { Reviews } from '../self-service/reviews';

type Campaign = Item<'GET /governance/certification-campaigns'>;

function Scope({ campaign: { scope, user_id, department, application_id } }: { campaign: Campaign }): ReactNode {
  if (scope === 'identity' || scope === 'application') return <Name id={user_id ?? application_id} />;
  return (
    <>
      {department ?? words(scope)}
      {application_id && (
        <>
          , in <Name id={application_id} />
        </>
      )}
    </>
  );
}

function progressOf({ progress: { total, pending, undecided } }: Campaign): string {
  return `${(total - pending - undecided).toLocaleString()} of ${total.toLocaleString()}`;
}

export function Campaigns({ micro }: { micro: boolean }): ReactNode {
  const navigate = useNavigate();
  const launch = (
    <Action
      route="POST /governance/certification-campaigns"
      label="Launch a campaign"
      look="primary"
      says="Reviewers are told by mail. Nothing is removed until someone revokes it, or the deadline does."
      onDone={({ id }) => void navigate(`/governance/campaigns/${id}`)}
    />
  );
  return (
    <Section
      title={micro ? 'Micro-certifications' : 'Campaigns'}
      about={micro && 'Opened by a move, a risk policy or unused access'}
      actions={!micro && launch}
    >
      <Listing
        route="GET /governance/certification-campaigns"
        query={{ micro }}
        size={10}
        empty="There are none yet."
        cells={{
          Name: ({ id, name }) => <To to={`/governance/campaigns/${id}`}>{name}</To>,
          Over: (campaign) => <Scope campaign={campaign} />,
          Done: progressOf,
          Due: ({ deadline }) => <Time at={deadline} />,
          Status: ({ status }) => <Status is={status} />,
        }}
      />
    </Section>
  );
}

export function CampaignPage(): ReactNode {
  const path = usePathId();
  const { status, removal } = useFilters();
  const evidence = { route: 'GET /governance/certification-campaigns/{id}/evidence', path } as const;
  return (
    <Loaded query={useApi('GET /governance/certification-campaigns/{id}', { path, every: 3000 })}>
      {(campaign) => {
        const { total, pending, certified, revoked, verified } = campaign.progress;
        return (
          <Page
            title={campaign.name}
            about={<Status is={campaign.status} />}
            actions={
              <>
                <Download {...evidence} query={{ format: 'html' }} name="campaign.html" label="Report" />
                <Download {...evidence} name="campaign.json" label="Signed JSON" />
                {['scheduled', 'launching', 'active'].includes(campaign.status) && (
                  <Action
                    route="POST /governance/certification-campaigns/{id}/cancel"
                    path={path}
                    label="Cancel the campaign"
                    danger
                    says="What has been decided stands. The rest is left undecided, and stays as it is."
                  />
                )}
              </>
            }
          >
            <Panel>
              <Progress aria-label="Progress" value={total === 0 ? 0 : (100 * (total - pending)) / total} />
              <Facts
                facts={[
                  ['Over', <Scope campaign={campaign} />],
                  ['Starts', <Time at={campaign.starts_at} />],
                  ['Due', <Time at={campaign.deadline} />],
                  [
                    'What is undecided then',
                    campaign.on_deadline === 'keep' ? 'Is kept' : 'Is revoked, behind the brake',
                  ],
                  ['Repeats every', campaign.repeat_every_days && counted(campaign.repeat_every_days, 'day')],
                  ['Done', progressOf(campaign)],
                  ['Certified', certified.toLocaleString()],
                  ['Revoked', `${revoked.toLocaleString()}, and ${verified.toLocaleString()} verified as gone`],
                ]}
              />
            </Panel>
            <Section title="Items">
              <Group>
                <ChoiceFilter name="status" choices={['pending', 'certified', 'revoked', 'moot', 'undecided']} />
                <ChoiceFilter name="removal" choices={['held', 'unconfirmed', 'failed', 'verified', 'cancelled']} />
              </Group>
              <Reviews
                query={{ campaign_id: path.id, status, removal }}
                empty="There is nothing like that to review."
              />
            </Section>
          </Page>
        );
      }}
    </Loaded>
  );
}

export function Exclusions(): ReactNode {
  return (
    <Section title="Exclusions" about="What a review revoked, and no rule may give again">
      <Listing
        route="GET /governance/exclusions"
        size={10}
        empty="There are no exclusions."
        cells={{
          Who: ({ user_id }) => <Name id={user_id} />,
          Entitlement: ({ entitlement_id }) => <Name id={entitlement_id} />,
          By: ({ actor }) => <By actor={actor} />,
          Why: ({ justification }) => justification,
          Actions: ({ id }) => (
            <Action
              route="DELETE /governance/exclusions/{id}"
              path={{ id }}
              label="Lift"
              look="row"
              says="If a policy, role or group gives it, they get it back at once."
            />
          ),
        }}
      />
    </Section>
  );
}
