import { Decider, type Job as AnyJob, type Judged } from '@tenure/operations/contract';
import { route } from '@tenure/platform/bus';
import type { Answer, Instant } from '@tenure/platform/runtime';
import type { Succession } from '@tenure/policies/contract';
import type { Attributes, State } from '@tenure/rules';
import type { ActionSummary } from '../access/actions';
import type { AssetOrder } from '../departures/departure';
import type { Link, NewLink } from '../links/link';
import type { Machine } from '../machines/machine';
import type { Statement, StatementEffect } from '../statements/statement';
import type { Channel, Profile } from '../timeline/fact';
import type { IdentityEvent, LifecycleEventType } from './identity.events';

export interface UserFields {
  externalId?: string | null;
  profile: Partial<Profile>;
  /** A merge patch; null removes them all. */
  attributes?: Attributes | null;
}

export interface HrEvent {
  id: string;
  source: string;
  type: LifecycleEventType | 'cancel';
  personId: string;
  effectiveAt: string | null;
  occurredAt: string | null;
  timeZone: string | null;
  attributes: Attributes;
  profile: Partial<Profile>;
  reason: string | null;
  replaces: string | null;
}

export interface ReportedEvent {
  eventType: LifecycleEventType;
  channel: Channel;
  attributesBefore: Attributes | null;
  attributes: Attributes | null;
  reason: string | null;
}

export type IdentityCommand =
  | ({ type: 'create' } & UserFields)
  | ({ type: 'update'; userId: string; mover?: { reason: string | null } } & UserFields)
  | { type: 'transition'; userId: string; target: string; reason: string | null; restoreSnapshotId?: string | null }
  | { type: 'schedule'; userId: string; target: string; at: Instant; reason: string | null }
  | { type: 'reschedule'; userId: string; scheduleId: string; target?: string; at?: Instant; reason?: string | null }
  | { type: 'cancel-schedule'; userId: string; scheduleId: string }
  | {
      type: 'set-deadline';
      userId: string;
      origin: 'inactivity' | 'subscription';
      at: Instant | null;
      attribute?: string;
    }
  | { type: 'end-revocation'; userId: string; entitlementId: string; scheduledAt: string; keep: boolean }
  | { type: 'undo'; userId: string; operationId: string }
  | { type: 'store-event' | 'trigger-event'; userId: string; event: ReportedEvent }
  | { type: 'process-event'; userId: string; eventId: string }
  | {
      type: 'grant';
      userId: string;
      entitlementId: string;
      expiresAt: Instant | null;
      justification: string | null;
      /** The approved request, whose id the source takes. */
      requestId?: string;
    }
  | { type: 'revoke'; userId: string; assignmentId: string }
  | { type: 'withdraw'; userId: string; entitlementId: string; reason: string }
  | { type: 'adopt'; userId: string; connectorId: string; entitlementIds: string[] }
  | { type: 'unadopt'; userId: string; entitlementIds: string[] }
  | { type: 'hr-event'; event: HrEvent; channel: Channel; traceparent?: string }
  | { type: 'statement'; statement: Statement; userId?: string }
  | {
      type: 'link';
      userId: string;
      link: NewLink;
      justification: string | null;
      replace: boolean;
      /** Which end a replaced link gets. The new one, unless given. */
      expiry?: 'kept' | 'later';
    }
  | { type: 'unlink'; userId: string; linkType: Link['type']; targetId: string }
  | { type: 'create-machine'; name: string; machine: Machine; attributes: Attributes }
  | { type: 'update-machine'; userId: string; name?: string; machine: Partial<Machine>; attributes?: Attributes | null }
  | ({ type: 'hand-over'; userId: string; backupId: string | null } & Succession)
  | { type: 'reevaluate'; userId: string; releases?: string[]; forGroup?: true }
  | { type: 'archive'; userId: string; reason: string | null; assets?: AssetOrder }
  | { type: 'unarchive' | 'erase'; userId: string }
  | { type: 'legal-hold'; userId: string; held: boolean; reason: string | null }
  | { type: 'retain'; userId: string; step: 'archive' | 'warn' | 'reprieve' | 'erase' }
  | { type: 'wake'; userId: string };

export type CommandOf<Type extends IdentityCommand['type']> = IdentityCommand & { type: Type };

export const HR_STATUSES = ['applied', 'scheduled', 'waiting', 'superseded', 'duplicate'] as const;

export type HrStatus = (typeof HR_STATUSES)[number];

/** What a command decided. The first event is the command's own. */
export interface Verdict {
  events: IdentityEvent[];
  status?: HrStatus;
  effect?: StatementEffect;
  warnings?: string[];
  assignmentId?: string;
  linkId?: string;
  scheduleId?: string;
  /** How many entitlements an adoption gave a source. */
  adopted?: number;
}

/** Kept in receipts, so it holds no personal values. */
export interface Outcome extends Omit<Verdict, 'events'>, Judged {
  state: State | null;
  revision: number;
  wakeAt: Instant | null;
  /** The id of the command's own event, if it had one. */
  eventId: string | null;
  /** That of the archival, which may follow a leaver. */
  archivalId?: string;
  eventType: LifecycleEventType | null;
  summary: ActionSummary;
}

export type Job = AnyJob<IdentityCommand, Outcome>;

/** The way to the decider from inside the lifecycle service. From outside it is `decideIdentities`. */
export abstract class Identities extends Decider {
  abstract override submit(job: Job): Promise<Answer<Outcome>[]>;
}

export const decideIdentities = route<IdentityCommand[], Answer<Outcome>[]>('lifecycle', 'decide');
/** Decided as they would be, and not kept. */
export const rehearseIdentities = route<IdentityCommand[], Answer<Outcome>[]>('lifecycle', 'rehearse', true);
export const wakeIdentities = route<string[], Answer<Outcome>[]>('lifecycle', 'wake', true);
