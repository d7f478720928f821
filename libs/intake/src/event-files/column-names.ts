import type { FileEvent } from './file-event';

export type EventField = Exclude<keyof FileEvent, 'attributes'>;

export interface Synonyms {
  /** Headers that mean this and nothing else, so that two of them in one file clash. */
  sure: string[];
  /** Vaguer headers, best first. Beside a better one they are attributes in their own right. */
  vague?: string[];
}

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
  [
    'person_id',
    {
      sure: ['employee id', 'person id', 'emp id', 'emplid', 'worker id'],
      vague: [
        'employee number',
        'employee no',
        'employee #',
        'emp no',
        'person number',
        'personnel number',
        'staff id',
        'staff number',
        'external id',
        'id',
      ],
    },
  ],
  ['id', { sure: ['event id'], vague: ['id'] }],
  ['time_zone', { sure: ['time zone', 'tz'] }],
  ['occurred_at', { sure: ['occurred at'], vague: ['occurred', 'recorded at', 'entered at'] }],
  ['reason', { sure: ['reason'], vague: ['event reason', 'action reason'] }],
  ['replaces', { sure: ['replaces', 'replaces id', 'replaces event id'] }],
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
  return header.split(/(?<=\S)\.(?=\S)/).map(snakeCase);
}

function snakeCase(name: string): string {
  const spaced = name.normalize('NFKC').replace(/(?<=\p{Ll})(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll}{2})/gu, ' ');
  return (spaced.toLowerCase().match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).join('_');
}
