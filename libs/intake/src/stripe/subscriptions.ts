import { isRecord, textProblem } from '@tenure/platform/http';
import { type Instant, invalid, SECOND } from '@tenure/platform/runtime';

export interface Subscription {
  status: string;
  /** When Stripe said so. */
  heardAt: Instant;
  endedAt: Instant;
}

export interface SubscriptionNews extends Subscription {
  eventId: string;
  customerId: string;
  subscriptionId: string;
}

const LIVE = ['trialing', 'active', 'past_due'];
/** Exhausted payment retries, or a trial without a payment method, end in one of these, as the Stripe account is set up. */
const ENDED = ['canceled', 'unpaid', 'paused'];
const LAST_SECOND = 253_402_300_799;

function textAt(object: Record<string, unknown>, field: string): string {
  const problem = textProblem(object[field], 1, 255);
  if (problem !== null) throw invalid(field, problem);
  return String(object[field]);
}

function instantIn(value: unknown): Instant | null {
  return typeof value === 'number' && value > 0 && value < LAST_SECOND ? Math.floor(value * SECOND) : null;
}

/** Null for an event that is not about a subscription. */
export function readStripeEvent(event: unknown, now: Instant): SubscriptionNews | null {
  if (!isRecord(event)) throw invalid('body', 'must be a JSON object');
  const type = textAt(event, 'type');
  if (!type.startsWith('customer.subscription.')) return null;
  const subscription = isRecord(event.data) ? event.data.object : null;
  if (!isRecord(subscription)) throw invalid('data.object', 'must be a subscription');
  const heardAt = instantIn(event.created) ?? now;
  const neverBegan = subscription.status === 'incomplete_expired';
  return {
    eventId: textAt(event, 'id'),
    customerId: isRecord(subscription.customer)
      ? textAt(subscription.customer, 'id')
      : textAt(subscription, 'customer'),
    subscriptionId: textAt(subscription, 'id'),
    status: type.endsWith('.deleted') && !neverBegan ? 'canceled' : textAt(subscription, 'status'),
    heardAt,
    // Not `canceled_at`: for a cancellation at the period's end, that is when it was asked for.
    endedAt: instantIn(subscription.ended_at) ?? heardAt,
  };
}

/**
 * Stripe's events come in any order. A cancelled subscription never revives, which settles most cases whatever the
 * order; among the other statuses the later word stands, and within one second the one that keeps access.
 */
export function merged(known: Subscription | undefined, { status, heardAt, endedAt }: Subscription): Subscription {
  if (known === undefined) return { status, heardAt, endedAt };
  const rank = (each: Subscription): number[] => [
    Number(each.status === 'canceled'),
    each.heardAt,
    Number(LIVE.includes(each.status)),
  ];
  const [ofKnown, ofNews] = [rank(known), rank({ status, heardAt, endedAt })];
  const newer = (ofNews.map((value, index) => value - (ofKnown[index] ?? 0)).find(Boolean) ?? 0) > 0;
  // Each further unpaid invoice is another event, and must not put the end off.
  if (known.status === status && ENDED.includes(status)) {
    return { status, heardAt: Math.max(known.heardAt, heardAt), endedAt: Math.min(known.endedAt, endedAt) };
  }
  if (!newer) return known;
  // Nor must the cancellation of one that was paused or unpaid already.
  const hadEnded = ENDED.includes(known.status) && ENDED.includes(status);
  return { status, heardAt, endedAt: hadEnded ? Math.min(known.endedAt, endedAt) : endedAt };
}

/** When the customer's last subscription ended, or null if one is live or none has ended. */
export function lapsedAt(subscriptions: Subscription[]): Instant | null {
  const ends = subscriptions.filter(({ status }) => ENDED.includes(status)).map(({ endedAt }) => endedAt);
  return ends.length === 0 || subscriptions.some(({ status }) => LIVE.includes(status)) ? null : Math.max(...ends);
}
