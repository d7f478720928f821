import { AttributesField, Choice, Flag, Id, Note, PageQuery, PeriodQuery } from '@tenure/platform/http';
import { invalidFields } from '@tenure/platform/runtime';
import type { Attributes } from '@tenure/rules';
import { ACTION_TYPES } from '../access/actions';
import type { ReportedEvent } from '../identities/identity.commands';
import { LIFECYCLE_EVENT_TYPES, type LifecycleEventType } from '../identities/identity.events';
import { CHANNELS, type Channel } from '../timeline/fact';
import { LEAVER_CATEGORIES } from './leaver-reasons';
import { ACCESS_CHANGE } from './lifecycle-events.projection';

export class NewLifecycleEvent {
  @Id() user_id!: string;
  @Choice(LIFECYCLE_EVENT_TYPES) event_type!: LifecycleEventType;
  @AttributesField({ nullable: true, description: 'Required for a mover.' }) attributes_before?: Attributes | null;
  @AttributesField({ nullable: true, description: "Required for a joiner or mover. Replaces the user's attributes." })
  attributes_after?: Attributes | null;
  @Choice(CHANNELS, { optional: true }) source?: Channel;
  @Note() reason?: string | null;
}

export class LifecycleEventQuery extends PeriodQuery {
  @Id({ optional: true }) user_id?: string;
  @Choice([...LIFECYCLE_EVENT_TYPES, ACCESS_CHANGE], {
    optional: true,
    description: 'access_change is listed only when asked for.',
  })
  event_type?: string;

  @Flag() processed?: boolean;
  @Choice(LEAVER_CATEGORIES, { optional: true }) reason_category?: string;
  @Id({ optional: true }) operation_id?: string;
}

export class LifecycleActionQuery extends PageQuery {
  @Id({ optional: true }) user_id?: string;
  @Id({ optional: true }) event_id?: string;
  @Id({ optional: true }) entitlement_id?: string;
  @Choice(ACTION_TYPES, { optional: true }) action_type?: string;
  @Flag({ optional: true, description: 'Revocations that are scheduled and not yet carried out or cancelled.' })
  pending?: boolean;
}

const REQUIRED = {
  joiner: ['attributes_after'],
  mover: ['attributes_before', 'attributes_after'],
  leaver: [],
} as const;

export function reportedEvent(body: NewLifecycleEvent): ReportedEvent {
  const {
    event_type: eventType,
    source = 'api',
    attributes_before = null,
    attributes_after = null,
    reason = null,
  } = body;
  const missing = REQUIRED[eventType].filter((field) => !body[field]);
  if (missing.length > 0)
    throw invalidFields(missing.map((field) => ({ field, message: `is required for a ${eventType}` })));
  return { eventType, channel: source, attributesBefore: attributes_before, attributes: attributes_after, reason };
}
