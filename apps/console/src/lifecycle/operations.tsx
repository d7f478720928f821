import { Progress } from '@mantine/core';
import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { useApi } from '../api/queries';
import type { Operation } from '../api/route-types';
import { Action } from '../forms/action';
import { Rows, type Cells } from '../parts/listing';
import { By, Name } from '../parts/name';
import { Facts, Loaded, Page, Panel, To } from '../parts/page';
import { Status } from '../parts/status';
import { Time } from '../parts/time';
import { usePathId } from '../parts/use-id';
import { counted, textOf, words } from '../parts/words';
import { BrakeNotice, HarmedPeople } from './brake';

/** What an operation is about, in words. */
export function Subject({ operation: { kind, input } }: { operation: Operation }): ReactNode {
  const id = Object.entries(input).find(([name]) => /^(policy|role|group|sod|directory|connector)_id$/.test(name))?.[1];
  if (typeof id === 'string')
    return (
      <>
        {words(kind)}: <Name id={id} />
      </>
    );
  if (typeof input.campaign_id === 'string')
    return <To to={`/governance/campaigns/${input.campaign_id}`}>{words(kind)}</To>;
  if (kind === 'import') return `${input.dry_run ? 'Dry run' : 'Import'} from ${textOf(input.source)}`;
  return kind === 'bulk' ? `In bulk: ${words(textOf(input.operation_type)).toLowerCase()}` : words(kind);
}

export const OPERATION_CELLS: Cells<Operation> = {
  Began: ({ id, created_at }) => (
    <To to={`/lifecycle/operations/${id}`}>
      <Time at={created_at} />
    </To>
  ),
  What: (operation) => <Subject operation={operation} />,
  By: ({ actor }) => <By actor={actor} />,
  Progress: ({ processed, total, failed }) =>
    `${processed.toLocaleString()} of ${total.toLocaleString()}${failed > 0 ? `, ${failed} failed` : ''}`,
  Status: ({ status }) => <Status is={status} />,
};

export function useOperation(id: string): UseQueryResult<Operation> {
  return useApi('GET /operations/{id}', {
    path: { id },
    every: ({ status }) => (status === 'running' ? 400 : status === 'held' && 5000),
  });
}

export function OperationProgress({
  operation: { status, processed, total, failed, errors, result },
}: {
  operation: Operation;
}): ReactNode {
  const counts = Object.entries(result).filter(([, value]) => typeof value === 'number' && value > 0);
  const warnings = (result.warnings ?? []) as Operation['errors'];
  const problems = [...errors, ...warnings].slice(0, 100);
  return (
    <>
      <Progress
        aria-label="Progress"
        value={total === 0 ? 100 : (100 * processed) / total}
        animated={status === 'running'}
      />
      <Facts
        facts={[
          ['Status', <Status is={status} />],
          ['Processed', `${processed.toLocaleString()} of ${total.toLocaleString()}`],
          ['Failed', failed > 0 && failed],
          ['Error', textOf(result.error)],
          ...counts.map(([name, count]): [string, ReactNode] => [words(name), Number(count).toLocaleString()]),
        ]}
      />
      {problems.length > 0 && (
        <Rows
          rows={problems}
          empty=""
          cells={{
            Where: ({ row, user_id }) => (row === undefined ? <Name id={user_id} /> : `Row ${row}`),
            Problem: ({ message }) => message,
          }}
        />
      )}
    </>
  );
}

const RESTORES_RULE = 'Nobody loses access, and the rule is restored as it was.';
const CANCELLING: Record<string, string | undefined> = {
  policy_change: RESTORES_RULE,
  role_change: RESTORES_RULE,
  connector_change: "No account is changed, and the connector's mapping is restored as it was.",
  scim_mapping_change: 'Nobody is changed, and the mapping is restored as it was.',
};

function Decisions({ operation: { id, kind, status, input, result } }: { operation: Operation }): ReactNode {
  const navigate = useNavigate();
  const path = { id };
  const isRule = ['policy_change', 'role_change'].includes(kind);
  const undoable =
    status === 'completed' &&
    !input.dry_run &&
    (isRule || ['import', 'bulk', 'directory_sync', 'inactivity', 'adoption'].includes(kind));
  return (
    <>
      {(status === 'held' || status === 'running') && (
        <Action
          route="POST /operations/{id}/cancel"
          path={path}
          label="Cancel it"
          says={CANCELLING[kind] ?? 'It stops here. What it has done stays done.'}
        />
      )}
      {status === 'held' && (
        <Action
          route="POST /operations/{id}/approve"
          path={path}
          label="Approve all"
          look="primary"
          danger
          fields={[]}
          says={`It goes ahead for the ${counted(Number(result.users_losing), 'person', 'people')} listed on this page.`}
        />
      )}
      {undoable && (
        <Action
          route="POST /operations/{id}/undo"
          path={path}
          label="Undo"
          danger
          says={
            kind === 'adoption'
              ? 'The adopted access is forgotten, with the entitlements that nothing else uses. Nothing is written to the target, so everyone stays in their groups.'
              : "What it did is taken back, and people's access follows. Changes made since then stay."
          }
          onDone={(undo) => void navigate(`/lifecycle/operations/${undo.id}`)}
        />
      )}
    </>
  );
}

export function OperationPage(): ReactNode {
  const path = usePathId();
  return (
    <Loaded query={useOperation(path.id)}>
      {(operation) => (
        <Page
          title={words(operation.kind)}
          about={
            <>
              <Subject operation={operation} />. Begun by <By actor={operation.actor} /> on{' '}
              <Time at={operation.created_at} />.
            </>
          }
          actions={<Decisions operation={operation} />}
        >
          <BrakeNotice operation={operation} />
          <Panel>
            <OperationProgress operation={operation} />
          </Panel>
          <HarmedPeople operation={operation} />
        </Page>
      )}
    </Loaded>
  );
}
