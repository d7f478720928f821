import { Alert, List } from '@mantine/core';
import { OctagonPause } from 'lucide-react';
import type { ReactNode } from 'react';
import { useMay } from '../api/me';
import type { Item, Operation } from '../api/route-types';
import { Action } from '../forms/action';
import { Listing } from '../parts/listing';
import { Name } from '../parts/name';
import { Section } from '../parts/page';
import { SelectionBar, SelectRow, useSelection } from '../parts/selection';
import { counted } from '../parts/words';

type Removal = Item<'GET /operations/{id}/removals'>;

const HARMS: Record<Removal['harm'], string> = {
  leaving: 'Leaves',
  absence: 'Leaves, being absent',
  suspension: 'Is suspended',
  access: 'Loses access',
  email: 'Their address changes',
  account_name: 'Their account is renamed',
  twin: 'Joins with an address that is taken',
};

/** Why the brake holds an operation, once held it, or would hold the real run of a dry one. */
export function BrakeNotice({ operation: { status, result } }: { operation: Operation }): ReactNode {
  const {
    summary = [],
    users_losing,
    would_be_held,
  } = result as { summary?: string[]; users_losing?: number; would_be_held?: boolean };
  if (would_be_held === false) return <Alert color="gray">The brake would not hold this.</Alert>;
  const people = counted(users_losing ?? 0, 'person', 'people');
  const sentences = (
    <List size="sm">
      {summary.map((sentence) => (
        <List.Item key={sentence}>{sentence}</List.Item>
      ))}
    </List>
  );
  if (status !== 'held' && !would_be_held)
    return summary.length > 0 && <Alert color="gray">The brake held this for approval. {sentences}</Alert>;
  return (
    <Alert color="yellow" icon={<OctagonPause />}>
      {would_be_held
        ? `The brake would hold this for approval, because it would harm ${people}.`
        : `The brake holds this, because it would harm ${people}. Nothing has happened to them yet.`}
      {summary.length > 0 && sentences}
    </Alert>
  );
}

function detailsOf({ entitlements, changes }: Removal): ReactNode {
  return (
    <>
      {entitlements.length > 0 && <div>Loses {entitlements.map(({ name }) => name).join(', ')}</div>}
      {changes.map(({ field, from, to }) => (
        <div key={field}>
          {field}: {from ?? 'empty'} → {to ?? 'empty'}
        </div>
      ))}
    </>
  );
}

/** Whom an operation would harm and how. While it is held, an admin can approve it for some of them. */
export function HarmedPeople({ operation: { id, status, result } }: { operation: Operation }): ReactNode {
  const selection = useSelection();
  const mayChoose = useMay()('POST /operations/{id}/approve') && status === 'held';
  if (result.users_losing === undefined) return null;
  const [path, chosen] = [{ id }, selection.ids.length];
  const bar = (rows: Removal[]): ReactNode => (
    <SelectionBar selection={selection} rows={rows.map(({ user_id }) => ({ id: user_id }))}>
      <Action
        route="POST /operations/{id}/approve"
        path={path}
        label="Approve these and reject the rest"
        look="row"
        danger
        fixed={{ user_ids: selection.ids }}
        says={`It goes ahead for ${counted(chosen, 'person', 'people')}, and is rejected for ${counted(Number(result.users_losing) - chosen, 'other')}.`}
        onDone={selection.clear}
      />
    </SelectionBar>
  );
  return (
    <Section title={status === 'held' || result.would_be_held ? 'Who would be harmed' : 'What the brake asked about'}>
      <Listing<'GET /operations/{id}/removals'>
        key={status}
        route="GET /operations/{id}/removals"
        path={path}
        empty="Nobody."
        above={mayChoose ? bar : undefined}
        cells={{
          ...(mayChoose && {
            Select: ({ user_id, display_name, email, external_id }: Removal) => (
              <SelectRow selection={selection} id={user_id} name={display_name ?? email ?? external_id ?? 'this one'} />
            ),
          }),
          Person: ({ user_id }) => <Name id={user_id} otherwise="An account that is nobody's" />,
          Harm: ({ harm }) => HARMS[harm],
          Details: detailsOf,
          ...(result.users_rejected !== undefined && {
            Decision: ({ rejected }: Removal) => (rejected ? 'Rejected' : 'Approved'),
          }),
        }}
      />
    </Section>
  );
}
