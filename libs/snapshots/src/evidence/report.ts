import escapeHtml from 'escape-html';
import type { ShownOffboarding } from '@tenure/provisioning/contract';
import type { Evidence } from './gather-evidence';

type Cell = string | number | null | undefined;

const STYLE = `body{font:14px/1.4 sans-serif;margin:2em}table{border-collapse:collapse;margin-bottom:1.5em}
th,td{border-bottom:1px solid #ccc;padding:.3em .8em .3em 0;text-align:left;vertical-align:top}`;

function tag(name: string, content: Cell): string {
  return `<${name}>${escapeHtml(String(content ?? ''))}</${name}>`;
}

function section(title: string, headers: string[], rows: Cell[][]): string {
  const line = (name: string, cells: Cell[]): string => `<tr>${cells.map((cell) => tag(name, cell)).join('')}</tr>`;
  return (
    tag('h2', title) +
    (rows.length === 0
      ? tag('p', 'None.')
      : `<table>${line('th', headers)}${rows.map((row) => line('td', row)).join('\n')}</table>`)
  );
}

/** For people to read. It is the JSON that is signed. */
export function reportOn({
  tenant,
  generated_at,
  scope,
  person,
  verification,
  offboardings,
  snapshots,
  audit,
}: Evidence): string {
  const who = ({
    display_name,
    email,
    user_id,
  }: Pick<ShownOffboarding, 'display_name' | 'email' | 'user_id'>): string => display_name ?? email ?? user_id;
  const names = new Map(offboardings.map((leaver) => [leaver.user_id, who(leaver)]));
  const subject = person ? who({ ...person, user_id: person.id }) : 'everyone';
  const title = `Evidence on ${subject} at ${tenant.name}`;
  return [
    `<!doctype html><html lang="en"><meta charset="utf-8">${tag('title', title)}<style>${STYLE}</style>`,
    tag('h1', title),
    tag(
      'p',
      `From ${scope.from ?? 'the beginning'} to ${scope.to ?? generated_at}. Made at ${generated_at}. All times are in UTC.`,
    ),
    tag(
      'p',
      verification.valid
        ? `All ${verification.events} events agree with the signed checkpoints.`
        : `THE LOG DOES NOT VERIFY. ${String(verification.first_invalid?.reason)}`,
    ),
    section(
      'Leavers',
      ['Who', 'Reason', 'Left', 'Status', 'Verified'],
      offboardings.map((each) => [who(each), each.reason_category, each.started_at, each.status, each.verified_at]),
    ),
    section(
      'Removal, step by step',
      ['Who', 'Application', 'Step', 'Status', 'Commanded', 'Applied', 'Read back', 'Confirmed'],
      offboardings.flatMap((each) =>
        each.steps.map((step) => [
          who(each),
          step.application_name ?? step.connector_name,
          step.type,
          step.status,
          step.commanded_at,
          step.applied_at,
          step.read_back_at,
          step.confirmed_at,
        ]),
      ),
    ),
    section(
      'Access held before',
      ['Who', 'When', 'Before', 'Entitlements'],
      snapshots.map((each) => [
        names.get(each.user_id) ?? subject,
        each.captured_at,
        each.snapshot_type === 'PreLeaver' ? 'leaving' : 'a move',
        each.assignments.map(({ entitlement_name }) => entitlement_name).join(', '),
      ]),
    ),
    section(
      'Audit log',
      ['No.', 'When', 'What', 'About', 'By', 'Why'],
      audit.map((each) => [
        each.sequence,
        each.at,
        each.action,
        each.subject_name ?? each.subject_id,
        each.actor_name ?? each.actor_id ?? 'Tenure',
        each.reason,
      ]),
    ),
  ].join('\n');
}
