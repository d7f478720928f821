import type { Instant } from '@tenure/platform/runtime';
import type { Attributes } from '@tenure/rules';
import type { SetAside } from '../access/reconcile-sources';
import type { AccessSnapshot } from '../access/snapshot';
import type { Source } from '../access/source';
import type { Departure } from '../departures/departure';
import type { Link } from '../links/link';
import type { Machine } from '../machines/machine';
import { withSchedule, type PendingSchedule } from '../scheduled-transitions/schedule';
import type { Withheld } from '../separation-of-duties/separate-duties';
import type { KeptRecord } from '../statements/statement';
import { EMPTY_PROFILE, type Fact, type Profile } from '../timeline/fact';
import type { Standing } from '../timeline/states';
import type { Decision, IdentityEvent, LifecycleEventStored } from './identity.events';

export interface Identity extends Standing {
  id: string;
  revision: number;
  externalId: string | null;
  profile: Profile;
  attributes: Attributes;
  facts: Fact[];
  records: KeptRecord[];
  sources: Source[];
  links: Link[];
  withheld: Withheld[];
  /** Null for a person. */
  machine: Machine | null;
  justifications: Record<string, string>;
  setAside: SetAside | null;
  feeds: string[];
  next: Decision['data']['next'];
  breaks: number;
  signsInSince: Instant | null;
  asOf: Instant;
  wakeAt: Instant | null;
  unprocessed: LifecycleEventStored[];
  schedules: PendingSchedule[];
  accountsAhead: string[];
  departure: Departure | undefined;
  legalHold: boolean;
  absorbed: string[];
  /** Its key is destroyed, so nothing personal is known of it. */
  erased: boolean;
  snapshots: Pick<AccessSnapshot, 'id' | 'assignments' | 'memberships'>[];
}

export function newIdentity(id: string): Identity {
  return {
    id,
    revision: 0,
    state: null,
    customState: null,
    externalId: null,
    profile: EMPTY_PROFILE,
    attributes: {},
    facts: [],
    records: [],
    sources: [],
    links: [],
    withheld: [],
    machine: null,
    justifications: {},
    setAside: null,
    feeds: [],
    next: undefined,
    breaks: 0,
    signsInSince: null,
    asOf: 0,
    wakeAt: null,
    unprocessed: [],
    schedules: [],
    accountsAhead: [],
    departure: undefined,
    legalHold: false,
    absorbed: [],
    erased: false,
    snapshots: [],
  };
}

export const FORGOTTEN: NonNullable<Decision['personal']> = {
  facts: [],
  externalId: null,
  profile: EMPTY_PROFILE,
  attributes: {},
  attributesBefore: null,
  reason: null,
  justifications: {},
};

export function evolve(identity: Identity, event: IdentityEvent): Identity {
  const revision = identity.revision + 1;
  if (event.type === 'identity.event-stored')
    return { ...identity, revision, unprocessed: [...identity.unprocessed, event] };
  const {
    id,
    state,
    customState,
    schedule,
    accountsAhead = [],
    sources,
    links = [],
    withheld = [],
    machine = null,
    setAside,
    feeds,
    next,
    breaks,
    signsInSince,
    asOf,
    wakeAt,
    snapshot,
    departure,
    legalHold = false,
    absorbed = [],
  } = event.data;
  const { facts, externalId, profile, attributes, justifications, reason, record } = event.personal ?? FORGOTTEN;
  return {
    id: identity.id,
    revision,
    state,
    customState,
    externalId,
    profile,
    attributes,
    facts: [...identity.facts, ...facts],
    records:
      event.personal === null
        ? []
        : record
          ? [...identity.records.filter(({ feed }) => feed !== record.feed), record]
          : identity.records,
    sources,
    links,
    withheld,
    machine,
    justifications,
    setAside,
    feeds,
    next,
    breaks,
    signsInSince,
    asOf,
    wakeAt,
    schedules: withSchedule(identity.schedules, schedule, reason),
    accountsAhead,
    departure,
    legalHold,
    absorbed: identity.absorbed.concat(absorbed),
    erased: event.personal === null,
    unprocessed: identity.unprocessed.filter(({ data }) => data.id !== id),
    snapshots: snapshot === null ? identity.snapshots : [...identity.snapshots, { id, ...snapshot }],
  };
}
