import { createRequire } from 'node:module';

interface RequestQueue {
  pending: unknown[];
  throttledUntil: number;
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

let calmed = false;

/**
 * kafkajs 2.2.4 re-arms a timer with a negative delay while it has nothing to send. That wakes each connection
 * every millisecond, and Node 24 warns of it. The fix is unreleased (tulios/kafkajs#1768).
 */
export function calmRequestQueue(): void {
  if (calmed) return;
  calmed = true;
  const load = createRequire(import.meta.url);
  const { prototype } = load('kafkajs/src/network/requestQueue/index.js') as { prototype: RequestQueue };
  const schedule = prototype.scheduleCheckPendingRequests;
  prototype.scheduleCheckPendingRequests = function (): void {
    if (this.pending.length > 0 || this.throttledUntil > Date.now()) schedule.call(this);
  };
}
