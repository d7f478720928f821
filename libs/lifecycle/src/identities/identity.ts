import { type Instant, present } from '@tenure/platform/runtime';
import type { Attributes } from '@tenure/rules';
import type { HeldEntitlement } from '../access/describe-access';
import type { SetAside } from '../access/reconcile-sources';
import type { Source } from '../access/source';
import { EMPTY_PROFILE, type Fact, type Profile } from '../timeline/fact';
import type { State } from '../timeline/states';
import type { IdentityEvent, LifecycleEventStored } from './identity.events';

export interface Identity {
  id: string;
  revision: number;
  /** Null while only a mover or a leaver has been heard of. Such an identity is not yet a user. */
  state: State | null;
  externalId: string | null;
  profile: Profile;
  attributes: Attributes;
  facts: Fact[];
  sources: Source[];
  justifications: Record<string, string>;
  setAside: SetAside | null;
  breaks: number;
  activeSince: Instant | null;
  asOf: Instant;
  wakeAt: Instant | null;
  unprocessed: LifecycleEventStored[];
  snapshots: { id: string; assignments: HeldEntitlement[] }[];
}

export function newIdentity(id: string): Identity {
  return {
    id,
    revision: 0,
    state: null,
    externalId: null,
    profile: EMPTY_PROFILE,
    attributes: {},
    facts: [],
    sources: [],
    justifications: {},
    setAside: null,
    breaks: 0,
    activeSince: null,
    asOf: 0,
    wakeAt: null,
    unprocessed: [],
    snapshots: [],
  };
}

export function evolve(identity: Identity, event: IdentityEvent): Identity {
  const revision = identity.revision + 1;
  if (event.type === 'identity.event-stored')
    return { ...identity, revision, unprocessed: [...identity.unprocessed, event] };
  const { id, state, sources, setAside, breaks, activeSince, asOf, wakeAt, snapshot } = event.data;
  const { facts, externalId, profile, attributes, justifications } = present(
    event.personal,
    "the identity's personal values",
  );
  return {
    id: identity.id,
    revision,
    state,
    externalId,
    profile,
    attributes,
    facts: [...identity.facts, ...facts],
    sources,
    justifications,
    setAside,
    breaks,
    activeSince,
    asOf,
    wakeAt,
    unprocessed: identity.unprocessed.filter(({ data }) => data.id !== id),
    snapshots:
      snapshot === null ? identity.snapshots : [...identity.snapshots, { id, assignments: snapshot.assignments }],
  };
}
