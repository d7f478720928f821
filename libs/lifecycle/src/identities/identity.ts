import { present, type Instant } from '@tenure/platform/runtime';
import type { Attributes } from '@tenure/rules';
import type { SetAside } from '../access/reconcile-sources';
import type { AccessSnapshot } from '../access/snapshot';
import type { Source } from '../access/source';
import type { Link } from '../links/link';
import type { Machine } from '../machines/machine';
import { withSchedule, type PendingSchedule } from '../scheduled-transitions/schedule';
import type { Withheld } from '../separation-of-duties/separate-duties';
import type { KeptRecord } from '../statements/statement';
import { EMPTY_PROFILE, type Fact, type Profile } from '../timeline/fact';
import type { Standing } from '../timeline/states';
import type { IdentityEvent, LifecycleEventStored } from './identity.events';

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
  breaks: number;
  signsInSince: Instant | null;
  asOf: Instant;
  wakeAt: Instant | null;
  unprocessed: LifecycleEventStored[];
  schedules: PendingSchedule[];
  accountsAhead: string[];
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
    breaks: 0,
    signsInSince: null,
    asOf: 0,
    wakeAt: null,
    unprocessed: [],
    schedules: [],
    accountsAhead: [],
    snapshots: [],
  };
}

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
    breaks,
    signsInSince,
    asOf,
    wakeAt,
    snapshot,
  } = event.data;
  const { facts, externalId, profile, attributes, justifications, reason, record } = present(
    event.personal,
    "the identity's personal values",
  );
  return {
    id: identity.id,
    revision,
    state,
    customState,
    externalId,
    profile,
    attributes,
    facts: [...identity.facts, ...facts],
    records: record ? [...identity.records.filter(({ feed }) => feed !== record.feed), record] : identity.records,
    sources,
    links,
    withheld,
    machine,
    justifications,
    setAside,
    breaks,
    signsInSince,
    asOf,
    wakeAt,
    schedules: withSchedule(identity.schedules, schedule, reason),
    accountsAhead,
    unprocessed: identity.unprocessed.filter(({ data }) => data.id !== id),
    snapshots: snapshot === null ? identity.snapshots : [...identity.snapshots, { id, ...snapshot }],
  };
}
