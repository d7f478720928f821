import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Optional, TenantRow, Transaction } from '@tenure/platform/database';
import { derivedId, present, unique } from '@tenure/platform/runtime';
import type { Attributes } from '@tenure/rules';
import type { RecordedDecision } from '../identities/identity.events';
import { withoutManagerName } from './manager-name';
import type { KeptRecord } from './statement';

/** What each feed keeps of a person. A deleted record stays, without its key. */
@Entity('feed_records')
@Index('feed_records_by_key', ['tenant_id', 'key'])
export class FeedRecordRow extends TenantRow {
  @PrimaryColumn('uuid') user_id!: string;
  @PrimaryColumn('text') feed!: string;
  @Optional('text') key!: string | null;
  @Column('jsonb') document!: Attributes;
  @Column('integer') version!: number;
}

/** The index of the records. Row-level security keeps Postgres from using one on the documents themselves. */
@Entity('feed_terms')
@Index('feed_terms_by_user', ['tenant_id', 'user_id'])
export class FeedTermRow extends TenantRow {
  @PrimaryColumn('uuid') term!: string;
  @PrimaryColumn('uuid') user_id!: string;
  @Column('text') feed!: string;
}

export function feedTerm(feed: string, text: string): string {
  return derivedId('term', feed, text);
}

/** A record is found by its key, and by any other that it lists among its terms. */
export function keyTerm(key: string): string {
  return `key ${key}`;
}

/** The ids of the people whom the feed knows by these keys. */
export async function peopleByKey(tx: Transaction, feed: string, keys: string[]): Promise<Map<string, string>> {
  const terms = new Map(keys.map((key) => [feedTerm(feed, keyTerm(key)), key]));
  const rows = await tx.findAll(FeedTermRow, 'term', [...terms.keys()]);
  return new Map(rows.map(({ term, user_id }) => [present(terms.get(term), 'the key'), user_id]));
}

export async function projectRecords(tx: Transaction, decisions: RecordedDecision[]): Promise<void> {
  const latestOf = new Map<string, KeptRecord & { user_id: string }>();
  for (const { streamId, personal } of decisions) {
    if (personal?.record)
      latestOf.set(`${streamId} ${personal.record.feed}`, { ...personal.record, user_id: streamId });
  }
  const records = [...latestOf.values()];
  for (const [feed, own] of Map.groupBy(
    records.filter(({ version }) => version > 1),
    (record) => record.feed,
  )) {
    await tx.sql('DELETE FROM feed_terms WHERE user_id = ANY ($1) AND feed = $2', [
      own.map(({ user_id }) => user_id),
      feed,
    ]);
  }
  await tx.upsert(
    FeedRecordRow,
    records.map((record) => ({ ...record, document: withoutManagerName(record.document) })),
  );
  await tx.insert(
    FeedTermRow,
    records.flatMap(({ feed, user_id, key, terms }) =>
      (key === null ? [] : unique([keyTerm(key), ...terms])).map((text) => ({
        term: feedTerm(feed, text),
        user_id,
        feed,
      })),
    ),
    'ON CONFLICT DO NOTHING',
  );
}
