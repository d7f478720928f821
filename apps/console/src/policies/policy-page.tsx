import routes from 'virtual:routes';
import { Alert, Badge, Button, Fieldset, Group, Stack, Text } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { useMutation } from '@tanstack/react-query';
import { useMemo, useState, type ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { call } from '../api/client';
import { useMay } from '../api/me';
import { readAgain, useApi } from '../api/queries';
import type { Answer, Body } from '../api/route-types';
import { Action } from '../forms/action';
import { describeCondition, isComplete, type Condition } from '../forms/condition-builder';
import { Fields } from '../forms/fields';
import { errorOn, useValues } from '../forms/form';
import { attributeFacts } from '../forms/pairs-editor';
import { Picker } from '../forms/picker';
import { valuesToSave } from '../forms/values-to-save';
import { Rows } from '../parts/listing';
import { Columns, Empty, Loaded, Page, Section, Trouble } from '../parts/page';
import { Status } from '../parts/status';
import { usePathId } from '../parts/use-id';
import { counted, textOf, words } from '../parts/words';
import { ImpactPreview } from './impact-preview';

type Policy = Answer<'GET /governance/birthright-policies/{id}'>;
type Draft = Required<Omit<Body<'POST /governance/birthright-policies'>, 'status'>>;

const BLANK: Draft = {
  name: '',
  description: null,
  conditions: [{ attribute: '', operator: 'equals', value: '' }],
  entitlement_ids: [],
  role_ids: [],
  priority: 100,
  grace_period_days: 7,
  evaluation_mode: 'all_match',
};
const SCHEMA = routes['POST /governance/birthright-policies']?.body ?? {};
const FIELDS = [
  'name',
  'conditions',
  'entitlement_ids',
  'role_ids',
  'grace_period_days',
  'priority',
  'evaluation_mode',
  'description',
] as const;

function Preview({ saved, draft, changed }: { saved: Policy | null; draft: Draft; changed: boolean }): ReactNode {
  const [{ conditions, entitlement_ids, role_ids, priority, evaluation_mode }] = useDebouncedValue(draft, 250);
  const complete =
    conditions.length > 0 && conditions.every(isComplete) && entitlement_ids.length + role_ids.length > 0;
  const proposal = {
    proposed_conditions: conditions,
    proposed_entitlement_ids: entitlement_ids,
    proposed_role_ids: role_ids,
    proposed_priority: priority,
    proposed_evaluation_mode: evaluation_mode,
  };
  const ofNew = useApi('POST /governance/birthright-policies/impact', {
    enabled: complete && saved === null,
    body: { name: 'Preview', conditions, entitlement_ids, role_ids, priority, evaluation_mode },
  });
  const ofSaved = useApi('POST /governance/birthright-policies/{id}/impact', {
    enabled: complete && saved !== null,
    path: { id: saved?.id ?? '' },
    body: changed ? proposal : {},
  });
  const about =
    saved !== null && saved.status !== 'active'
      ? 'If it were active'
      : saved === null || changed
        ? 'If you save this, once grace periods have run out'
        : 'As it is, against a world without it';
  return (
    <Section title="Who gains and who loses" about={about}>
      {complete ? (
        <ImpactPreview impact={saved === null ? ofNew : ofSaved} />
      ) : (
        <Empty>Give it a condition and something to grant.</Empty>
      )}
    </Section>
  );
}

function Simulation({ id }: { id: string }): ReactNode {
  const [ids, setIds] = useState<string[]>([]);
  const person = useApi('GET /users/{id}', { path: { id: ids[0] ?? '' }, enabled: ids.length > 0 }).data;
  const attributes = { ...person?.attributes, lifecycle_state: person?.state };
  const theirs = new Map(attributeFacts(attributes));
  const outcome = useApi('POST /governance/birthright-policies/{id}/simulate', {
    path: { id },
    body: { attributes },
    enabled: person !== undefined,
  });
  return (
    <Section title="Simulate" about="The saved policy, condition by condition">
      <Picker kind="user" label="Person" value={ids} onChange={setIds} />
      {person && (
        <Loaded query={outcome}>
          {(result) =>
            'matches' in result && (
              <>
                <Rows
                  rows={result.conditions}
                  empty=""
                  cells={{
                    Condition: (each) => describeCondition(each as Condition),
                    'Their value': ({ attribute }) => theirs.get(words(textOf(attribute))) ?? 'Not set',
                    Result: ({ matched }) => (
                      <Badge className="status" color={matched ? 'teal' : 'red'}>
                        {matched ? 'Holds' : 'Fails'}
                      </Badge>
                    ),
                  }}
                />
                <Text fw={600} size="sm">
                  {result.matches ? 'The policy matches them.' : 'The policy does not match them.'}
                </Text>
                {result.warnings.map((warning) => (
                  <Alert key={warning} color="yellow">
                    {warning}
                  </Alert>
                ))}
              </>
            )
          }
        </Loaded>
      )}
    </Section>
  );
}

function StatusActions({
  policy: { id, status, grace_period_days },
  onDone,
}: {
  policy: Policy;
  onDone: (answer: { operation_id: string }) => void;
}): ReactNode {
  const shared = { path: { id }, onDone };
  const ends = `Those who have access by it alone lose that ${grace_period_days === 0 ? 'at once' : `after ${counted(grace_period_days, 'day')}`}. If they are many, the brake asks first.`;
  return (
    <>
      {status === 'active' && (
        <Action
          route="POST /governance/birthright-policies/{id}/disable"
          {...shared}
          label="Disable"
          danger
          says={ends}
        />
      )}
      {status === 'inactive' && (
        <Action
          route="POST /governance/birthright-policies/{id}/enable"
          {...shared}
          label="Enable"
          says="Everyone who matches gets its access."
        />
      )}
      {status !== 'archived' && (
        <Action
          route="DELETE /governance/birthright-policies/{id}"
          {...shared}
          label="Archive"
          danger
          says={`It can never be enabled again. ${ends}`}
        />
      )}
    </>
  );
}

export function PolicyEditor({ saved }: { saved: Policy | null }): ReactNode {
  const [first] = useState(() => Object.fromEntries(FIELDS.map((name) => [name, (saved ?? BLANK)[name]])));
  const { values, set } = useValues(first);
  const draft = useMemo(() => valuesToSave(SCHEMA, [...FIELDS], values, first) as Draft, [values, first]);
  const navigate = useNavigate();
  const follow = ({ operation_id }: { operation_id: string }): void =>
    void navigate(`/lifecycle/operations/${operation_id}`);
  const mayEdit = useMay()('POST /governance/birthright-policies') && saved?.status !== 'archived';
  const { mutate, error, isPending } = useMutation({
    mutationFn: (status: 'active' | 'inactive') =>
      saved === null
        ? call('POST /governance/birthright-policies', { body: { ...draft, status } })
        : call('PUT /governance/birthright-policies/{id}', { path: { id: saved.id }, body: draft }),
    onSuccess(answer) {
      readAgain();
      follow(answer);
    },
  });
  return (
    <Page
      title={saved?.name ?? 'New policy'}
      about={<Status is={saved?.status} />}
      actions={saved && <StatusActions policy={saved} onDone={follow} />}
    >
      <Columns>
        <Section title="The rule" about="All of its conditions must hold.">
          <Fieldset variant="unstyled" disabled={!mayEdit}>
            <Stack gap="sm">
              <Fields schema={SCHEMA} names={[...FIELDS]} form={{ values, set, error }} />
            </Stack>
          </Fieldset>
          {!FIELDS.some((name) => errorOn(error, name) !== undefined) && <Trouble error={error} />}
          {mayEdit && (
            <Group justify="flex-end" gap="xs">
              {saved === null && (
                <Button variant="default" onClick={() => mutate('inactive')}>
                  Keep as inactive
                </Button>
              )}
              <Button loading={isPending} onClick={() => mutate('active')}>
                Save
              </Button>
            </Group>
          )}
        </Section>
        <Stack>
          <Preview saved={saved} draft={draft} changed={values !== first} />
          {saved && <Simulation id={saved.id} />}
        </Stack>
      </Columns>
    </Page>
  );
}

export function PolicyPage(): ReactNode {
  return (
    <Loaded query={useApi('GET /governance/birthright-policies/{id}', { path: usePathId() })}>
      {(policy) => <PolicyEditor key={policy.updated_at} saved={policy} />}
    </Loaded>
  );
}
