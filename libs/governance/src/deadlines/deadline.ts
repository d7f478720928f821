import { route } from '@tenure/platform/bus';
import type { ResourceEvent, StreamKind } from '@tenure/platform/event-store';
import type { Instant } from '@tenure/platform/runtime';
import { campaigns } from '../certification/campaign';
import { accessRequests } from '../requests/access-request';

/** When a stream next wants to be prompted, as of one of its revisions. */
export interface NextWake {
  streamId: string;
  revision: number;
  wakeAt: Instant | null;
}

export type DeadlineEvent = ResourceEvent<{ wake_at: string | null }>;

export const deadlineEvents: StreamKind<DeadlineEvent> = {
  upcasters: { ...accessRequests.kind.upcasters, ...campaigns.kind.upcasters },
};

export function wakeOf({ wake_at }: { wake_at: string | null }): Instant | null {
  return wake_at === null ? null : Date.parse(wake_at);
}

/** Takes the ids of requests and campaigns. */
export const wakeGovernance = route<string[], NextWake[]>('governance', 'wake', true);
