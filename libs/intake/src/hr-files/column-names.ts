import type { FileEvent } from './file-rows';

export type EventField = Exclude<keyof FileEvent, 'attributes'>;

export type RosterField =
  'person_id' | 'hire_date' | 'rehire_date' | 'termination_date' | 'planned_end' | 'status' | 'reason';
export type FileField = EventField | RosterField;

export interface Synonyms {
  /** Headers that mean this and nothing else, so that two of them in one file clash. */
  sure: string[];
  /** Vaguer headers, best first. Beside a better one they are attributes in their own right. */
  vague?: string[];
}

const PERSON_ID: Synonyms = {
  sure: ['employee id', 'person id', 'emp id', 'emplid', 'worker id'],
  vague: [
    'employee number',
    'employee no',
    'employee num',
    'employee #',
    'emp no',
    'person number',
    'personnel number',
    'staff id',
    'staff number',
    'associate id',
    'external id',
    'id',
  ],
};

/** In the order in which they claim columns: a bare "ID" is the person's, unless the person has a column already. */
export const EVENT_FIELDS: [EventField, Synonyms][] = [
  [
    'type',
    { sure: ['event type', 'lifecycle event'], vague: ['event', 'action', 'action type', 'change type', 'type'] },
  ],
  [
    'effective_at',
    {
      sure: ['effective date', 'effective at', 'eff date', 'effdt'],
      vague: ['effective', 'effective from', 'event date', 'date'],
    },
  ],
  ['person_id', PERSON_ID],
  ['id', { sure: ['event id'], vague: ['id'] }],
  ['time_zone', { sure: ['time zone', 'tz'] }],
  ['occurred_at', { sure: ['occurred at'], vague: ['occurred', 'recorded at', 'entered at'] }],
  ['reason', { sure: ['reason'], vague: ['event reason', 'action reason'] }],
  ['replaces', { sure: ['replaces', 'replaces id', 'replaces event id'] }],
];

export const ROSTER_FIELDS: [RosterField, Synonyms][] = [
  ['person_id', PERSON_ID],
  [
    'hire_date',
    {
      sure: ['hire date', 'date of hire', 'date hired'],
      vague: [
        'start date',
        'employment start date',
        'date of joining',
        'joining date',
        'join date',
        'hired on',
        'hired',
        'first day',
        'original hire date',
      ],
    },
  ],
  ['rehire_date', { sure: ['rehire date'], vague: ['most recent hire date', 'last hire date'] }],
  [
    'termination_date',
    {
      sure: ['termination date', 'term date', 'date of termination', 'date terminated'],
      vague: [
        'termination effective date',
        'termination dt',
        'terminated at',
        'terminated on',
        'last day',
        'last day worked',
        'last working day',
        'last day of work',
        'last day of employment',
        'last date of employment',
        'leaving date',
        'date of leaving',
        'date left',
        'leave date',
        'exit date',
        'separation date',
        'terminated',
      ],
    },
  ],
  [
    'planned_end',
    { sure: ['planned end'], vague: ['end date', 'employment end date', 'contract end date', 'contract end'] },
  ],
  [
    'status',
    {
      sure: ['employee status', 'worker status', 'emp status'],
      vague: ['status', 'employment status', 'active', 'is active'],
    },
  ],
  ['reason', { sure: ['termination reason', 'term reason', 'leaving reason'] }],
];

export const KNOWN_ATTRIBUTES: [string, Synonyms][] = [
  ['email', { sure: ['email', 'email address'], vague: ['work email', 'business email', 'primary email', 'mail'] }],
  ['display_name', { sure: ['display name'], vague: ['full name', 'employee name'] }],
  ['first_name', { sure: ['first name', 'given name', 'forename'] }],
  ['last_name', { sure: ['last name', 'family name', 'surname'] }],
  ['department', { sure: ['department', 'dept'], vague: ['department name', 'dept name'] }],
  ['job_title', { sure: ['job title'], vague: ['position title', 'business title', 'title'] }],
  ['manager', { sure: ['manager', 'manager id', 'manager employee id'], vague: ['supervisor id', 'reports to'] }],
];

/** A name without its case, spacing and punctuation. */
export function bareName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{M}\p{N}#]/gu, '');
}

/** A dot nests only between two words, so that "Dept. Code" is one name. */
export function attributePath(header: string): string[] {
  return header
    .replace(/^attributes\.(?=\S)/i, '')
    .split(/(?<=\S)\.(?=\S)/)
    .map(snakeCase);
}

function snakeCase(name: string): string {
  const spaced = name.normalize('NFKC').replace(/(?<=\p{Ll})(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})/gu, ' ');
  return (spaced.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).join('_');
}
