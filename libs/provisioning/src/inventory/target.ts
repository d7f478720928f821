import { Column, Entity, Index } from 'typeorm';
import { GroupBook, isSame, type Binding, type KnownGroup, type Target, type TargetGroup } from '@tenure/accounts';
import { Optional, type Transaction } from '@tenure/platform/database';
import { Resource, ResourceRow, type Author } from '@tenure/platform/event-store';
import { derivedId, isoTime, newId, present, storable } from '@tenure/platform/runtime';
import { RulesCache, type CatalogueEntry } from '@tenure/policies/contract';
import { abilitiesOf, ConnectorState, placeOf, type ConnectorRow } from '../connectors/connector.resource';
import { ACCOUNTS_LOCK } from '../deliveries/delivery';

/** The inventory's groups, each with the entitlements that stand for it. */
@Entity('target_groups')
@Index('target_groups_by_connector', ['tenant_id', 'connector_id'])
export class TargetGroupRow extends ResourceRow {
  @Column('uuid') connector_id!: string;
  @Column('uuid') place!: string;
  @Column('text') target_id!: string;
  @Column('text') name!: string;
  @Optional('text') path!: string | null;
  @Column('boolean') read_only!: boolean;
  @Column('boolean') gone!: boolean;
  @Column('jsonb') bindings!: Binding[];
}

export const targetGroups = new Resource({ name: 'target-group', table: TargetGroupRow, lock: ACCOUNTS_LOCK });

export type Catalogue = Map<string, CatalogueEntry>;

const rules = new RulesCache();
const MOST_BOOKS = 200;
const books = new Map<string, { version: string; catalogue: Catalogue; book: GroupBook }>();

export async function catalogueOf(tx: Transaction): Promise<Catalogue> {
  return (await rules.current(tx)).entitlements;
}

function groupOf({ target_id, name, path, read_only, gone, bindings }: TargetGroupRow): KnownGroup {
  return { id: target_id, name, ...(path !== null && { path }), ...(read_only && { readOnly: true }), gone, bindings };
}

function bookFrom(rows: TargetGroupRow[], connector: ConnectorRow, catalogue: Catalogue): GroupBook {
  const place = placeOf(connector);
  return new GroupBook(
    rows.filter((row) => row.place === place).map(groupOf),
    [...catalogue.values()].filter(({ application_id }) => application_id === connector.application_id),
  );
}

/**
 * What the pure functions need to know of a connector that has accounts. Its groups are read again when they or the catalogue have changed.
 * @param known what the caller has read already. A deleted connector has no state.
 */
export async function targetOf(
  tx: Transaction,
  connector: ConnectorRow,
  known?: { state: ConnectorState | undefined; catalogue: Catalogue },
): Promise<Target> {
  const { state, catalogue } = known ?? {
    state: await tx.find(ConnectorState, connector.id),
    catalogue: await catalogueOf(tx),
  };
  const version = `${connector.updated_at} ${String(state?.groups_version)}`;
  let cached = books.get(connector.id);
  if (cached?.version !== version || cached.catalogue !== catalogue) {
    const rows = await tx.findAll(TargetGroupRow, 'connector_id', [connector.id]);
    if (books.size >= MOST_BOOKS) books.clear();
    books.set(connector.id, (cached = { version, catalogue, book: bookFrom(rows, connector, catalogue) }));
  }
  return {
    abilities: present(abilitiesOf(connector), "the connector's abilities"),
    book: cached.book,
    hasApplication: connector.application_id !== null,
    deletesOnErasure: connector.delete_on_erasure,
  };
}

export interface GroupReading {
  groups: TargetGroup[];
  /** For a reading of all groups, when it began. Those that it lacks and that were known before then are gone. */
  wholeSince?: string;
  /** Bindings that are known from elsewhere, by the group's id. */
  bindings?: Map<string, Binding[]>;
}

/**
 * Keeps what was read of a target's groups, and binds the entitlements that stand for them. Answers the ids of the
 * groups that have changed. The caller holds the accounts' lock.
 */
export async function takeGroups(author: Author, connector: ConnectorRow, reading: GroupReading): Promise<string[]> {
  const { tx } = author;
  const place = placeOf(connector);
  const all = await tx.findAll(TargetGroupRow, 'connector_id', [connector.id]);
  const stored = new Map(all.filter((row) => row.place === place).map((row) => [row.target_id, row]));
  const seen = reading.groups.map(({ id, name, path, readOnly }) => ({
    id,
    name: storable(name),
    ...(path !== undefined && { path: storable(path) }),
    ...(readOnly && { readOnly }),
  }));
  const lag = abilitiesOf(connector)?.lag ?? 0;
  const since = reading.wholeSince === undefined ? null : isoTime(Date.parse(reading.wholeSince) - lag);
  const tooNew = [...stored.values()]
    .filter((row) => since !== null && row.created_at >= since && !row.gone)
    .map(groupOf);
  // A new address may be another way to the same system, where a group of the same id and name is the same group.
  const elsewhere = new Map(all.map((row) => [`${row.target_id} ${row.name}`, row.bindings]));
  const carried = seen.flatMap((group): KnownGroup[] => {
    const bindings = reading.bindings?.get(group.id) ?? elsewhere.get(`${group.id} ${group.name}`);
    return stored.has(group.id) || bindings === undefined ? [] : [{ ...group, gone: false, bindings }];
  });
  const { groups, entitlements } = bookFrom(all, connector, await catalogueOf(tx));
  const book = new GroupBook([...groups, ...carried], entitlements).withGroups([...tooNew, ...seen], since !== null);
  const changed = book.groups.filter((group) => {
    const row = stored.get(group.id);
    return row === undefined || !isSame(groupOf(row), group);
  });
  await targetGroups.saveAll(
    author,
    changed.map(({ id: target_id, name, path = null, readOnly = false, gone, bindings }) => ({
      verb: stored.has(target_id) ? 'updated' : 'created',
      row: {
        ...stored.get(target_id),
        id: derivedId(connector.id, place, target_id),
        connector_id: connector.id,
        place,
        target_id,
        name,
        path,
        read_only: readOnly,
        gone,
        bindings,
      },
    })),
  );
  if (changed.length > 0)
    await tx.sql('UPDATE connector_states SET groups_version = $2 WHERE id = $1', [connector.id, newId()]);
  return changed.map(({ id }) => id);
}
