import type { ReactNode } from 'react';
import { useApi } from '../api/queries';
import { Action } from '../forms/action';
import { ChoiceFilter, useFilters } from '../parts/filters';
import { Listing, Rows } from '../parts/listing';
import { Name, Names } from '../parts/name';
import { Loaded, Section } from '../parts/page';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { words } from '../parts/words';

export function RiskView({ id }: { id: string }): ReactNode {
  return (
    <Loaded query={useApi('GET /governance/users/{id}/risk-score', { path: { id } })}>
      {({ score, level, factors }) => (
        <Section title={`Risk score: ${score}`} about={<Status is={level} />}>
          <Rows
            rows={factors}
            empty=""
            cells={{
              Factor: ({ factor }) => words(factor),
              Points: ({ points }) => points,
              Why: ({ detail, ids }) => (
                <>
                  {detail} <Names ids={ids} />
                </>
              ),
            }}
          />
        </Section>
      )}
    </Loaded>
  );
}

export function Assessments({ id }: { id: string }): ReactNode {
  return (
    <Section
      title="Security assessments"
      actions={<Action route="POST /nhi/{id}/security-assessments" path={{ id }} label="Assess now" />}
    >
      <Listing
        route="GET /nhi/{id}/security-assessments"
        path={{ id }}
        size={5}
        empty="It has not been assessed yet."
        cells={{
          When: ({ created_at }) => <Time at={created_at} />,
          Result: ({ result }) => <Status is={result} />,
          Findings: ({ findings }) =>
            findings
              .filter(({ result }) => result !== 'pass')
              .map(({ detail }) => detail)
              .join(' '),
        }}
      />
    </Section>
  );
}

export function Risks(): ReactNode {
  const { level } = useFilters();
  return (
    <>
      <Section
        title="Enforcement policies"
        actions={
          <Action
            route="POST /governance/risk-policies"
            label="Add a policy"
            says="It acts at once on everyone whose score is that high already. Suspensions go through the brake."
          />
        }
      >
        <Listing
          route="GET /governance/risk-policies"
          empty="Nothing acts on scores yet."
          cells={{
            Name: ({ name }) => name,
            'From a score of': ({ threshold }) => threshold,
            For: ({ applies_to }) => words(applies_to),
            Does: ({ action }) => words(action),
            Actions: (row) => (
              <>
                <Action
                  route="PATCH /governance/risk-policies/{id}"
                  path={{ id: row.id }}
                  label="Edit"
                  look="row"
                  initial={row}
                />
                <Action
                  route="DELETE /governance/risk-policies/{id}"
                  path={{ id: row.id }}
                  label="Delete"
                  look="row"
                  danger
                  says="It acts no more. What it has done stands."
                />
              </>
            ),
          }}
        />
      </Section>
      <Section title="Scores">
        <ChoiceFilter name="level" choices={['low', 'medium', 'high', 'critical']} />
        <Listing
          route="GET /governance/risk-scores"
          query={{ level }}
          empty="Nobody has such a score."
          cells={{
            Who: ({ user_id }) => <Name id={user_id} />,
            Score: ({ score }) => score,
            Level: (row) => <Status is={row.level} />,
            From: ({ factors }) =>
              factors
                .filter(({ points }) => points > 0)
                .map(({ factor, points }) => `${words(factor)} ${points}`)
                .join(', '),
          }}
        />
      </Section>
    </>
  );
}
