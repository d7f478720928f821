import type { DetailedOffboarding } from '@tenure/provisioning/contract';
import { htmlTable } from './report-html';

type Step = DetailedOffboarding['steps'][number];

const EVIDENCE: Record<NonNullable<Step['evidence']>, string> = {
  read_back: 'Read back from the target',
  searched: 'Searched, and none of theirs found',
  reported: 'Reported, not read back',
  attested: "A person's word, not read back",
};

const OF_SECRETS: Partial<typeof EVIDENCE> = {
  read_back: 'It no longer works',
  reported: 'Replaced in Tenure, not checked at the other system',
  attested: 'Accepted, and it may still work',
};

function placeOf({ application_name, connector_name }: Step): string {
  const names = new Set([application_name, connector_name].filter((name) => name !== null));
  return [...names].join(', through ') || 'Tenure';
}

function subjectOf({ type, secret }: Step): string {
  return secret === undefined ? type : `${type} (${[secret.kind, secret.name ?? []].flat().join(': ')})`;
}

function evidenceOf({ type, evidence }: Step): string | null {
  return evidence && ((type === 'secret' ? OF_SECRETS[evidence] : undefined) ?? EVIDENCE[evidence]);
}

function stepCells(step: Step, actors: Map<string | null, string | null>): (string | null)[] {
  const { evidence, confirmed_by } = step;
  return [
    placeOf(step),
    subjectOf(step),
    step.status,
    evidenceOf(step),
    step.error,
    step.commanded_at,
    step.applied_at,
    evidence === 'read_back' ? step.read_back_at : null,
    step.searched_at,
    step.confirmed_at,
    confirmed_by && (actors.get(confirmed_by.id) ?? confirmed_by.id ?? 'Tenure'),
    step.next_check_at,
  ];
}

const WHOSE: Record<string, string> = { linked: 'theirs', ruled_out: 'ruled not to be theirs' };

const STEP_HEADERS = [
  'Who',
  'Application',
  'Step',
  'Status',
  'Evidence',
  'Why not verified',
  'Commanded',
  'Applied',
  'Read back',
  'Searched',
  'Confirmed',
  'Confirmed by',
  'Next check',
];

/** What each offboarding rests on, what it says nothing of, and how its status has changed. */
export function offboardingTables(
  offboardings: DetailedOffboarding[],
  who: (offboarding: DetailedOffboarding) => string,
  actors: Map<string | null, string | null>,
): string[] {
  const table = (
    title: string,
    headers: string[],
    rowsOf: (offboarding: DetailedOffboarding) => (string | null)[][],
  ): string =>
    htmlTable(
      title,
      headers,
      offboardings.flatMap((each) => rowsOf(each).map((cells) => [who(each), ...cells])),
    );
  return [
    table('Removal, step by step', STEP_HEADERS, ({ steps }) => steps.map((step) => stepCells(step, actors))),
    table('Their accounts', ['Who', 'Application', 'Account', 'Whose', 'State', 'Last read by its id'], ({ steps }) =>
      steps.flatMap((step) =>
        step.accounts.map(({ name, match, gone, enabled, read_at }) => [
          placeOf(step),
          name,
          WHOSE[match] ?? 'may be theirs',
          gone ? 'gone' : enabled ? 'enabled' : 'disabled',
          read_at,
        ]),
      ),
    ),
    table('Not covered', ['Who', 'Where', 'Why'], ({ not_covered }) =>
      not_covered.map(({ name, reason }) => [name, reason]),
    ),
    table('History of the proof', ['Who', 'When', 'Became'], ({ history }) =>
      history.map(({ at, verified }) => [at, verified ? 'verified' : 'not verified']),
    ),
  ];
}
