import { Group, Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { accountAddress, stateOfAccount } from '../accounts/account-words';
import { useApi } from '../api/queries';
import type { Answer } from '../api/route-types';
import { Action } from '../forms/action';
import { Rows } from '../parts/listing';
import { By } from '../parts/name';
import { Aside, Facts, Loaded, Section, To } from '../parts/page';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { counted } from '../parts/words';
import { SECRET_EVIDENCE, SecretActions, SecretName } from './secret-step';

type Offboarding = Answer<'GET /governance/users/{id}/offboarding'>;
type Step = Offboarding['steps'][number];

const EVIDENCE: Record<NonNullable<Step['evidence']>, string> = {
  read_back: 'Read back from the target',
  searched: 'Searched, and none of theirs found',
  reported: 'Reported, not read back',
  attested: "A person's word, not read back",
};

function placeOf({ application_name, connector_name }: Step): string {
  return application_name ?? connector_name ?? 'Tenure';
}

function Evidence({ step }: { step: Step }): ReactNode {
  const { evidence, confirmed_by } = step;
  if (evidence === null) return <Aside>None</Aside>;
  const word = step.confirmed_at ?? step.applied_at;
  const at = { read_back: step.read_back_at, searched: step.searched_at, reported: word, attested: word }[evidence];
  return (
    <>
      {(step.secret && SECRET_EVIDENCE[evidence]) ?? EVIDENCE[evidence]}
      <Aside>
        <Time at={at} />
        {confirmed_by && (
          <>
            , by <By actor={confirmed_by} />
          </>
        )}
      </Aside>
    </>
  );
}

const WHOSE: Record<string, string> = { linked: '', ruled_out: 'It was ruled not to be theirs.' };

function Subject({ step: { type, count, secret, accounts, connector_id } }: { step: Step }): ReactNode {
  if (secret !== undefined) return <SecretName secret={secret} />;
  if (type !== 'account') return `${type === 'asset_transfer' ? 'Transfer' : 'Delete'} ${counted(count ?? 0, 'asset')}`;
  if (accounts.length === 0 || connector_id === null) return 'Disable any account';
  return (
    <Stack gap={4}>
      {accounts.map((account) => (
        <div key={account.id}>
          <Group gap={6} wrap="nowrap" miw="max-content">
            <To to={accountAddress(connector_id, account.name, account.gone)}>{account.name ?? 'No name'}</To>
            <Status is={stateOfAccount(account)} />
          </Group>
          <Aside>{WHOSE[account.match] ?? 'It may be theirs.'}</Aside>
        </div>
      ))}
    </Stack>
  );
}

/** Nobody's word counts against what a target shows. */
function GiveWord({ user_id, step }: { user_id: string; step: Step }): ReactNode {
  const { type, status, contradicted, secret, application_id, connector_id } = step;
  if (secret !== undefined) return <SecretActions user_id={user_id} secret={secret} isOpen={status !== 'verified'} />;
  if (status !== 'unconfirmed' || contradicted) return null;
  if (type === 'account')
    return (
      <Action
        route="POST /governance/users/{id}/offboarding/attest"
        path={{ id: user_id }}
        label="Attest"
        look="row"
        says={`You state, for the audit log, that their access to ${placeOf(step)} is gone. It is shown as your word, never as a read-back.`}
        fields={['reason']}
        fixed={{ connector_id, application_id }}
      />
    );
  return (
    application_id !== null && (
      <Action
        route="POST /assets/changes/confirm"
        label="Confirm"
        look="row"
        says={`You state, for the audit log, that you have seen this done in ${placeOf(step)}.`}
        fixed={{ user_id, application_id }}
      />
    )
  );
}

function Checklist({ offboarding }: { offboarding: Offboarding }): ReactNode {
  const { user_id, status, steps, started_at, deadline, verified_at } = offboarding;
  return (
    <Section title="Offboarding checklist" actions={<Status is={status} />}>
      <Facts
        facts={[
          ['Began', <Time at={started_at} />],
          ['Deadline', deadline && <Time at={deadline} />],
          ['Verified', verified_at && <Time at={verified_at} />],
        ]}
      />
      <Rows
        rows={steps}
        empty={status === 'verified' ? 'Tenure knows of no account of theirs.' : 'The steps are being worked out.'}
        cells={{
          Where: (step) => (
            <>
              {placeOf(step)}
              <Aside>{step.connector_name !== placeOf(step) && step.connector_name}</Aside>
            </>
          ),
          What: (step) => <Subject step={step} />,
          Status: (step) => (
            <>
              <Status is={step.status} />
              <Aside>{step.error}</Aside>
            </>
          ),
          Evidence: (step) => <Evidence step={step} />,
          'Next check': (step) => <Time at={step.next_check_at} />,
          Actions: (step) => <GiveWord user_id={user_id} step={step} />,
        }}
      />
    </Section>
  );
}

function changeIn({ verified, steps }: Offboarding['history'][number]): string {
  if (verified) return 'Verified';
  return steps.some(({ contradicted }) => contradicted === true)
    ? 'Withdrawn, because a target showed access that may be theirs'
    : 'Reopened, because there was more to do or to check';
}

export function OffboardingView({ id }: { id: string }): ReactNode {
  const query = useApi('GET /governance/users/{id}/offboarding', {
    path: { id },
    every: ({ status }) => (status === 'verified' ? 30_000 : 2000),
  });
  return (
    <Loaded query={query}>
      {(offboarding) => (
        <>
          <Checklist offboarding={offboarding} />
          {offboarding.not_covered.length > 0 && (
            <Section title="Not covered" about="The checklist says nothing of these, even when it is verified.">
              <Rows
                rows={offboarding.not_covered}
                empty=""
                cells={{ Where: ({ name }) => name, Why: ({ reason }) => reason }}
              />
            </Section>
          )}
          {offboarding.history.length > 0 && (
            <Section title="History">
              <Rows
                rows={offboarding.history}
                empty=""
                cells={{ When: ({ at }) => <Time at={at} />, What: changeIn }}
              />
            </Section>
          )}
        </>
      )}
    </Loaded>
  );
}
