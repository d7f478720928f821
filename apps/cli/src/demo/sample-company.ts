import { DAY, isoTime, type Instant } from '@tenure/platform/runtime';

// The company and everyone in it are made up.
export const COMPANY = 'Larkspur Instruments (made-up sample)';

const DEPARTMENTS = ['Engineering', 'Sales', 'Finance', 'Support', 'Workshop'];
const LOCATIONS = ['Leeds', 'Lisbon', 'Toronto'];
const FIRST_NAMES = ['Ada', 'Bram', 'Chiara', 'Dev', 'Elif', 'Femi', 'Greta', 'Hiro', 'Inès', 'Jonas', 'Kaia', 'Luis'];
const LAST_NAMES = ['Alder', 'Birch', 'Cedar', 'Hazel', 'Juniper', 'Larch', 'Maple', 'Rowan', 'Sorrel', 'Willow'];

export interface SamplePolicy {
  name: string;
  conditions: object;
  grace_period_days: number;
  /** Each is `application/entitlement`. */
  entitlements: string[];
}

export const POLICIES: SamplePolicy[] = [
  {
    name: 'All staff',
    conditions: [{ attribute: 'department', operator: 'exists' }],
    grace_period_days: 7,
    entitlements: ['mail/mailbox', 'chat/member'],
  },
  {
    name: 'Engineering',
    conditions: { department: 'Engineering' },
    grace_period_days: 14,
    entitlements: ['code/read', 'code/write', 'chat/engineering'],
  },
  {
    name: 'Sales and support',
    conditions: { department: ['Sales', 'Support'] },
    grace_period_days: 7,
    entitlements: ['crm/agent'],
  },
  {
    name: 'Toronto office',
    conditions: { location: 'Toronto' },
    grace_period_days: 0,
    entitlements: ['doors/toronto'],
  },
  { name: 'Finance', conditions: { department: 'Finance' }, grace_period_days: 0, entitlements: ['ledger/enter'] },
  {
    name: 'Finance leads',
    conditions: [
      { attribute: 'department', operator: 'equals', value: 'Finance' },
      { attribute: 'job_title', operator: 'starts_with', value: 'Lead' },
    ],
    grace_period_days: 0,
    entitlements: ['ledger/approve'],
  },
];

function pick(values: string[], index: number): string {
  return values[index % values.length] ?? '';
}

/** Someone as they joined. Days count back from today, so one that is negative is still to come. */
export interface SamplePerson {
  id: string;
  attributes: { display_name: string; email: string; department: string; job_title: string; location: string };
  joined: number;
  move: { daysAgo: number; department: string } | null;
  left: number | null;
}

export const STAFF = Array.from({ length: FIRST_NAMES.length * LAST_NAMES.length }, (_, index): SamplePerson => {
  const id = String(1001 + index);
  const attributes = {
    display_name: `${pick(FIRST_NAMES, index)} ${pick(LAST_NAMES, Math.floor(index / FIRST_NAMES.length))}`,
    email: `staff${id}@larkspur.example`,
    department: pick(DEPARTMENTS, index),
    job_title: index % 7 === 0 ? 'Lead' : 'Associate',
    location: pick(LOCATIONS, index),
    ...(index >= DEPARTMENTS.length && { manager: String(1001 + (index % DEPARTMENTS.length)) }),
  };
  if (index >= 117) return { id, attributes, joined: 110 - index, move: null, left: null };
  const move = { daysAgo: index % 8 === 2 ? 2 : 330 - 2.5 * index, department: pick(DEPARTMENTS, index + 1) };
  const left = index > 100 ? 93 - index : 310 - 3 * index;
  return {
    id,
    attributes,
    joined: index < 60 ? 1500 - 15 * index : 640 - 5 * index,
    move: index % 4 === 2 ? move : null,
    left: index % 9 === 8 ? left : null,
  };
});

/** Years of joiners, movers and leavers up to `now`, with some still in their grace period and some still to come. */
export function sampleHistory(now: Instant): object[] {
  return STAFF.flatMap(({ id: person_id, attributes, joined, move, left }) => {
    const event = (type: string, daysAgo: number, details: object): object => ({
      id: `${type}-${person_id}`,
      source: 'sample-hr',
      type,
      person_id,
      effective_at: isoTime(now - daysAgo * DAY).slice(0, 10),
      ...details,
    });
    return [
      event('joiner', joined, { attributes }),
      ...(move === null
        ? []
        : [event('mover', move.daysAgo, { attributes: { department: move.department }, reason: 'transfer' })]),
      ...(left === null ? [] : [event('leaver', left, { reason: 'resignation' })]),
    ];
  });
}
