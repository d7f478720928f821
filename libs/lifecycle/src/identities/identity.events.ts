import type { Recorded, StreamKind, Upcaster } from '@tenure/platform/event-store';
import type { Actor, Instant } from '@tenure/platform/runtime';
import type { Attributes, State } from '@tenure/rules';
import type { Action } from '../access/actions';
import type { HeldEntitlement } from '../access/describe-access';
import type { SetAside } from '../access/reconcile-sources';
import type { Source } from '../access/source';
import type { AssetOrder, Departure } from '../departures/departure';
import type { LeaverCategory } from '../lifecycle-events/leaver-reasons';
import type { Membership } from '../links/describe-links';
import type { Link } from '../links/link';
import type { Machine } from '../machines/machine';
import type { Schedule } from '../scheduled-transitions/schedule';
import type { Withheld } from '../separation-of-duties/separate-duties';
import type { KeptRecord } from '../statements/statement';
import type { Channel, Fact, Profile } from '../timeline/fact';

export const LIFECYCLE_EVENT_TYPES = ['joiner', 'mover', 'leaver'] as const;
export const SNAPSHOT_TYPES = ['PreMover', 'PreLeaver'] as const;

export type LifecycleEventType = (typeof LIFECYCLE_EVENT_TYPES)[number];

const DECISION_UPCASTERS = {
  'identity.joined': [],
  'identity.moved': [],
  'identity.left': [],
  'identity.suspended': [],
  'identity.resumed': [],
  'identity.archived': [],
  'identity.state-changed': [],
  'identity.transition-scheduled': [],
  'identity.schedule-cancelled': [],
  'identity.schedule-failed': [],
  'identity.accounts-prepared': [],
  'identity.access-granted': [],
  'identity.access-revoked': [],
  'identity.access-adopted': [],
  'identity.adoption-undone': [],
  'identity.sources-lapsed': [],
  'identity.reevaluated': [],
  'identity.linked': [],
  'identity.unlinked': [],
  'identity.groups-changed': [],
  'identity.machine-changed': [],
  'identity.handed-over': [],
  'identity.hold-placed': [],
  'identity.hold-lifted': [],
  'identity.erasure-announced': [],
  'identity.erasure-withdrawn': [],
  'identity.erased': [],
  // News that is no joiner, mover or leaver: it waits, lies in the future, or came too late to matter.
  'identity.noted': [],
} satisfies Record<string, Upcaster[]>;

/** One decision. It states how the identity then stood, so a reader can act on it alone. */
export interface Decision {
  type: keyof typeof DECISION_UPCASTERS;
  data: {
    /** The lifecycle event's id, and the snapshot's. */
    id: string;
    eventType: LifecycleEventType | null;
    channel: Channel;
    actor: Actor;
    operationId?: string;
    /** A leaver's. */
    category?: LeaverCategory;
    /** The scheduled transition that this sets, changes or ends. */
    schedule?: Schedule;
    /** For someone about to start: the entitlements whose applications should have a disabled account ready. */
    accountsAhead?: string[];
    /** When a lifecycle event that was stored first and processed later was stored. */
    storedAt?: string;
    /** An identity that had only waiting facts, which this one took over with its external id. */
    absorbed?: string;
    /** On an erasure: the absorbed identities, whose keys go too. */
    erases?: string[];
    /** On an archival by hand: what becomes of what they own. */
    assets?: AssetOrder;
    departure?: Departure;
    legalHold?: true;
    /** It suspends them or replaces their address, and so counts toward the alert for mass changes. */
    locksOut?: true;
    /** Their state, profile, attributes and links are as the last decision left them. */
    accessOnly?: true;
    /** Of the decision's span, where tracing is on. */
    traceparent?: string;
    /** The next joiner or leaver that waits for its instant. */
    next?: { type: 'joiner' | 'leaver'; at: Instant };
    effectiveAt: Instant;
    /** Facts up to this instant have been acted on. */
    asOf: Instant;
    /** When the next fact falls due or the next source lapses. */
    wakeAt: Instant | null;
    rulesVersion: number;
    /** By its name, which may be a custom state's. */
    stateBefore: string | null;
    state: State | null;
    customState: string | null;
    signsInSince: Instant | null;
    breaks: number;
    /** The feeds whose word on the person counts. */
    feeds: string[];
    sources: Source[];
    /** Left out, like the next three, where there is nothing to say. */
    links?: Link[];
    linksChanged?: true;
    withheld?: Withheld[];
    machine?: Machine;
    setAside: SetAside | null;
    actions: Action[];
    snapshot: {
      type: (typeof SNAPSHOT_TYPES)[number];
      assignments: HeldEntitlement[];
      memberships: Membership[];
    } | null;
  };
  personal: {
    facts: Fact[];
    /** Only where it has changed. */
    record?: KeptRecord;
    externalId: string | null;
    profile: Profile;
    attributes: Attributes;
    attributesBefore: Attributes | null;
    reason: string | null;
    /** By the id of a source or link. Free text about a person, so it is sealed while the source itself is not. */
    justifications: Record<string, string>;
  } | null;
}

/**
 * These change what someone holds, which every decision states anew, and add nothing to what the identity remembers.
 * A person gathers one with each change to a group or a policy, so a decision reads only the last of them.
 */
export const ACCESS_EVENTS: Decision['type'][] = [
  'identity.access-granted',
  'identity.access-revoked',
  'identity.access-adopted',
  'identity.adoption-undone',
  'identity.sources-lapsed',
  'identity.reevaluated',
  'identity.linked',
  'identity.unlinked',
  'identity.groups-changed',
];

/** These bring Tenure's records into line with a target, or back out of it, so the target has nothing to follow. */
export const ADOPTION_EVENTS: Decision['type'][] = ['identity.access-adopted', 'identity.adoption-undone'];

/** A lifecycle event that waits for someone to process it. */
export interface LifecycleEventStored {
  type: 'identity.event-stored';
  data: { id: string; eventType: LifecycleEventType; channel: Channel; actor: Actor; storedAt: string };
  personal: { attributesBefore: Attributes | null; attributes: Attributes | null; reason: string | null } | null;
}

export type IdentityEvent = Decision | LifecycleEventStored;
export type RecordedDecision = Recorded<Decision>;

export const decisions: StreamKind<Decision> = { upcasters: DECISION_UPCASTERS };

export const identityStreams: StreamKind<IdentityEvent> = {
  upcasters: { ...decisions.upcasters, 'identity.event-stored': [] },
};

export function isDecision<Event extends IdentityEvent>(event: Event): event is Event & Decision {
  return event.type !== 'identity.event-stored';
}
