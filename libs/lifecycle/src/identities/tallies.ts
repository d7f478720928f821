import { Column, Entity, PrimaryColumn } from 'typeorm';
import { TenantRow, Transaction } from '@tenure/platform/database';
import { stateName } from '../timeline/states';
import { isDecision, type IdentityEvent } from './identity.events';

/** Counts of the large tables, so that a list's total need not walk them. */
@Entity('tallies')
export class Tally extends TenantRow {
  @PrimaryColumn('text') name!: string;
  @Column('bigint') count!: string;
}

/** For a listing's total. */
export function tallied(condition: string): string {
  return `SELECT coalesce(sum(count), 0) FROM tallies WHERE ${condition}`;
}

/** @param assignments how many more there are */
export function projectTallies(tx: Transaction, events: IdentityEvent[], assignments: number): void {
  const changes = new Map([['assignments', assignments]]);
  const add = (name: string, count: number): unknown => changes.set(name, (changes.get(name) ?? 0) + count);
  for (const event of events) {
    const decided = isDecision(event) ? event.data : null;
    if (event.data.eventType !== null && decided?.storedAt === undefined) add('lifecycle events', 1);
    if (decided === null) continue;
    add('actions', decided.actions.length);
    if (decided.machine !== undefined || decided.state === null) continue;
    add(`people ${String(stateName(decided))}`, 1);
    if (decided.stateBefore !== null) add(`people ${decided.stateBefore}`, -1);
  }
  const rows = [...changes].sort().flatMap(([name, count]) => (count === 0 ? [] : { name, count: String(count) }));
  tx.beforeCommit(() =>
    tx.insert(Tally, rows, 'ON CONFLICT (tenant_id, name) DO UPDATE SET count = tallies.count + excluded.count'),
  );
}
