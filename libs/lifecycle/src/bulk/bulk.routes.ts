import { route } from '@tenure/platform/bus';
import type { Attributes } from '@tenure/rules';
import type { NewLink } from '../links/link';

export const BULK = 'bulk';
export const BULK_TYPES = ['deactivate', 'suspend', 'reactivate', 'archive', 'set_attributes'] as const;

export interface BulkInput extends Record<string, unknown> {
  operation_type: (typeof BULK_TYPES)[number] | 'reevaluate' | 'add_to_group';
  link?: NewLink;
  expiry?: 'kept';
  reason: string | null;
  attributes: Attributes | null;
}

export const startBulk = route<{ input: BulkInput; userIds: string[] }, string>('lifecycle', 'start-bulk');

/** After a change to how far ahead accounts are made. */
export const reviewPending = route<null, null>('lifecycle', 'review-pending');
