import type { StoredEvent } from './event-store';

const MOST_BYTES = 16 * 1024 * 1024;

function sizeOf(events: StoredEvent[]): number {
  return events.reduce((sum, { data, sealed }) => sum + data.length + (sealed?.length ?? 0) + 200, 0);
}

/** What this process has just appended, by commit id, so that its own followers need not read it back. */
export class RecentCommits {
  private readonly commits = new Map<string, StoredEvent[]>();
  private bytes = 0;

  get(id: string): StoredEvent[] | undefined {
    return this.commits.get(id);
  }

  keep(id: string, events: StoredEvent[]): void {
    this.commits.set(id, events);
    this.bytes += sizeOf(events);
    for (const [oldest, own] of this.commits) {
      if (this.bytes <= MOST_BYTES) return;
      this.commits.delete(oldest);
      this.bytes -= sizeOf(own);
    }
  }
}
